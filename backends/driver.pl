
% The driver keeps each trace's state between requests. All the chaining is the export's.
% There is no directive here or in the Prolog export, because GNU Prolog gets both by assertz/1.

% rr_runs(+Runs, -Verdicts): a run is [Slot, Property, From, Cells], From being initial or kept.
rr_runs([], []).
rr_runs([[Slot, Property, From, Cells]|Runs], Verdicts) :-
    (   From == kept -> retract(rr_kept(Slot, State))
    ;   retractall(rr_kept(Slot, _)), rr_initial(Property, State)
    ),
    (   State = ground(Facts) -> Last = ground(LastFacts), rr_cells(Cells, Property, Facts, LastFacts, Verdicts, Others)
    ;   rr_events(Cells, Property, State, Last, Verdicts, Others)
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
    rr_sent(Cell, Property, Event),
    % GNU Prolog frees its heap only by backtracking. The others are spared a copy of the state.
    (   catch(current_prolog_flag(dialect, gprolog), _, fail)
    ->  findall(N-V, once(rr_advance(State, Property, Event, N, V)), [Next-Verdict])
    ;   rr_advance(State, Property, Event, Next, Verdict)
    ),
    rr_digit(Verdict, Digit),
    !,
    rr_events(Cells, Property, Next, Last, Verdicts, Others).

% rr_sent(+Cell, +Property, -Event): a tick or a cell of a request, as the rules take it.
rr_sent([tick, Seconds, Nanoseconds], _, clock(Time)) :- rr_time(time(Seconds, Nanoseconds), Time).
rr_sent([Observed, Seconds, Nanoseconds, Texts], Property, event(Observed, Time, Values)) :-
    rr_time(time(Seconds, Nanoseconds), Time),
    rr_reads(Property, _, Fields),
    rr_sent_values(Fields, Texts, Values).

rr_sent_values([], [], []).
rr_sent_values([Field|Fields], [Codes|Texts], [Field = Value|Values]) :-
    (   Codes == [] -> Value = [] ; rr_typed(Field, Codes, Value) ),
    rr_sent_values(Fields, Texts, Values).

% The values of translate.Verdict.
rr_digit(presumably_violated, 0).
rr_digit(presumably_satisfied, 1).
rr_digit(violated, 2).
rr_digit(satisfied, 3).
