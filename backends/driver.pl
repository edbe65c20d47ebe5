
% The driver keeps each trace's state between requests. All the chaining is the export's.
% There is no directive here or in the Prolog export, because GNU Prolog gets both by assertz/1.

% rr_runs(+Runs, -Verdicts): a run is [Slot, Property, From, Cells], From being initial or kept.
rr_runs([], []).
rr_runs([[Slot, Property, From, Cells]|Runs], Verdicts) :-
    (   From == kept -> retract(rr_kept(Slot, State))
    ;   retractall(rr_kept(Slot, _)), rr_initial(Property, State)
    ),
    (   State = linear(_, _, _, _, _) -> rr_events(Cells, Property, State, Last, Verdicts, Others)
    ;   rr_cells(Cells, Property, State, Last, Verdicts, Others)
    ),
    assertz(rr_kept(Slot, Last)),
    !,
    rr_runs(Runs, Others).

rr_cells([], _, State, State, Verdicts, Verdicts).
rr_cells([Observed|Cells], Property, State, Last, [Digit|Verdicts], Others) :-
    rr_ground_cell(Property, State, Observed, Next, Verdict),
    rr_digit(Verdict, Digit),
    rr_cells(Cells, Property, Next, Last, Verdicts, Others).

rr_events([], _, State, State, Verdicts, Verdicts).
rr_events([Cell|Cells], Property, State, Last, [Digit|Verdicts], Others) :-
    (   Cell = [Observed, Seconds, Nanoseconds, Values]
    ->  rr_time(time(Seconds, Nanoseconds), Time),
        Event = event(Observed, Time, Values),
        % The work grows with the state, and backtracking frees GNU Prolog's heap of it.
        findall(N-V, once(rr_advance(Property, State, Event, N, V)), [Next-Verdict])
    ;   Cell = [tick, Seconds, Nanoseconds],
        rr_time(time(Seconds, Nanoseconds), Time),
        rr_wait(Property, State, Time, Next, Verdict)
    ),
    rr_digit(Verdict, Digit),
    !,
    rr_events(Cells, Property, Next, Last, Verdicts, Others).

% The values of translate.Verdict.
rr_digit(presumably_violated, 0).
rr_digit(presumably_satisfied, 1).
rr_digit(violated, 2).
rr_digit(satisfied, 3).
