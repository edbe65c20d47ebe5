
check(Trace, Verdict) :-
    start(Monitor),
    rr_check(Trace, Monitor, Verdict).

check(Name, Trace, Verdict) :-
    start(Name, Monitor),
    rr_check(Trace, Monitor, Verdict).

% A monitor has the time before which no cell may come, and each property's latest verdict and
% state. The atom none, which comes before any time in the standard order, stands for neither yet.
start(monitor(none, States)) :-
    findall(property(Property, none, State), rr_initial(Property, State), States).

start(Name, monitor(none, [property(Property, none, State)])) :-
    (   var(Name) -> rr_property(Name, Property)
    ;   atom(Name), rr_property(Name, Property) -> true
    ;   throw(error(existence_error(property, Name), _))
    ),
    rr_initial(Property, State).

step(Monitor, Cell, Next, Verdict) :-
    rr_monitor(Monitor, Clock, States),
    rr_step(States, Cell, Clock, Time, NextStates, satisfied, Worst),
    Next = monitor(Time, NextStates),
    Verdict = Worst.

tick(Monitor, Given, Next, Verdict) :-
    rr_monitor(Monitor, Clock, States),
    rr_time(Given, Time),
    (   Time @< Clock -> Later = Clock ; Later = Time ),
    rr_tick(States, Later, NextStates, satisfied, Worst),
    Next = monitor(Later, NextStates),
    Verdict = Worst.

rr_monitor(Monitor, Clock, States) :-
    (   nonvar(Monitor), Monitor = monitor(Clock, States) -> true
    ;   rr_expected(monitor, Monitor)
    ).

rr_check(Trace, monitor(Clock, States), Verdict) :-
    (   Trace == [] -> throw(error(domain_error(non_empty_list, Trace), _))
    ;   rr_trace(Trace, Clock, States, none, Last),
        rr_final(Last, Verdict)
    ).

rr_trace(Trace, Clock, States, Before, Last) :-
    (   Trace == [] -> Last = Before
    ;   nonvar(Trace), Trace = [Cell|Cells]
    ->  rr_step(States, Cell, Clock, Time, Next, satisfied, Verdict),
        rr_trace(Cells, Time, Next, Verdict, Last)
    ;   rr_expected(list, Trace)
    ).

rr_step([], _, _, _, [], Worst, Worst).
rr_step([property(Property, _, State)|States], Cell, Clock, Time,
        [property(Property, Verdict, Next)|Nexts], Before, Worst) :-
    rr_read(Cell, Property, [], Observed, none, Time),
    (   rr_reads(Property, untimed, []) -> Values = []
    ;   rr_reads(Property, Timing, Fields),
        rr_in_order(Timing, Cell, Clock, Time),
        rr_values(Fields, 1, Cell, Property, Values)
    ),
    rr_advance(Property, State, event(Observed, Time, Values), Next, Verdict),
    rr_worse(Before, Verdict, After),
    rr_step(States, Cell, Clock, Time, Nexts, After, Worst).

rr_in_order(untimed, _, _, _).
rr_in_order(timed, Cell, Clock, Time) :-
    (   Time == none -> throw(error(existence_error(time, Cell), _))
    ;   Time @< Clock
    ->  rr_as_given(Clock, Latest), rr_as_given(Time, Given),
        throw(error(domain_error(not_before(Latest), Given), _))
    ;   true
    ).

rr_tick([], _, [], Worst, Worst).
rr_tick([property(Property, Latest, State)|States], Time,
        [property(Property, Verdict, Next)|Nexts], Before, Worst) :-
    (   Latest == none -> throw(error(existence_error(cell, before_tick), _))
    ;   rr_reads(Property, timed, _) -> rr_wait(Property, State, Time, Next, Verdict)
    ;   Next = State, Verdict = Latest
    ),
    rr_worse(Before, Verdict, After),
    rr_tick(States, Time, Nexts, After, Worst).

% rr_verdict(+Ending, ?Success, ?Failure, -Verdict): Ending is the outcome of the run with END.
% Success and Failure are bound if the run without END derived them.
rr_verdict(success, Success, _, Verdict) :-
    (   nonvar(Success) -> Verdict = satisfied ; Verdict = presumably_satisfied ).
rr_verdict(failure, _, Failure, Verdict) :-
    (   nonvar(Failure) -> Verdict = violated ; Verdict = presumably_violated ).

% rr_worse(+A, +B, -Verdict): the verdict of a conjunction.
rr_worse(satisfied, B, B).
rr_worse(presumably_satisfied, B, Verdict) :-
    (   B == satisfied -> Verdict = presumably_satisfied ; Verdict = B ).
rr_worse(presumably_violated, B, Verdict) :-
    (   B == violated -> Verdict = violated ; Verdict = presumably_violated ).
rr_worse(violated, _, violated).

rr_final(satisfied, satisfied).
rr_final(presumably_satisfied, satisfied).
rr_final(presumably_violated, violated).
rr_final(violated, violated).

% rr_spelled(?Name, +Characters, +Bytes): a name as atoms and codes, for a Prolog that has Unicode
% and for one that reads UTF-8 as bytes.
rr_spelled(Name, Characters, Bytes) :-
    (   catch(char_code(_, 256), _, fail) -> rr_codes(Characters, Codes)
    ;   rr_codes(Bytes, Codes)
    ),
    (   var(Name) -> atom_codes(Name, Codes)
    ;   atom_codes(Name, Given), Given == Codes
    ).

rr_codes([], []).
rr_codes([Piece|Pieces], Codes) :-
    (   atom(Piece) -> atom_codes(Piece, Front) ; Front = [Piece] ),
    rr_append(Front, Back, Codes),
    rr_codes(Pieces, Back).

rr_append([], Back, Back).
rr_append([X|Front], Back, [X|Both]) :- rr_append(Front, Back, Both).

rr_expected(Type, Term) :-
    (   var(Term) -> throw(error(instantiation_error, _))
    ;   throw(error(type_error(Type, Term), _))
    ).
