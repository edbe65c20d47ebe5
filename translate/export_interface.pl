
check(Trace, Verdict) :-
    start(Monitor),
    rr_check(Trace, Monitor, Verdict).

check(Name, Trace, Verdict) :-
    start(Name, Monitor),
    rr_check(Trace, Monitor, Verdict).

start(monitor(States)) :-
    findall(Property-State, rr_initial(Property, State), States).

start(Name, monitor([Property-State])) :-
    (   var(Name) -> rr_property(Name, Property)
    ;   atom(Name), rr_property(Name, Property) -> true
    ;   throw(error(existence_error(property, Name), _))
    ),
    rr_initial(Property, State).

step(Monitor, Cell, Next, Verdict) :-
    (   nonvar(Monitor), Monitor = monitor(States) -> true
    ;   rr_expected(monitor, Monitor)
    ),
    rr_step(States, Cell, NextStates, satisfied, Worst),
    Next = monitor(NextStates),
    Verdict = Worst.

rr_check(Trace, monitor(States), Verdict) :-
    (   Trace == [] -> throw(error(domain_error(non_empty_list, Trace), _))
    ;   rr_trace(Trace, States, none, Last),
        rr_final(Last, Verdict)
    ).

rr_trace(Trace, States, Before, Last) :-
    (   Trace == [] -> Last = Before
    ;   nonvar(Trace), Trace = [Cell|Cells]
    ->  rr_step(States, Cell, Next, satisfied, Verdict),
        rr_trace(Cells, Next, Verdict, Last)
    ;   rr_expected(list, Trace)
    ).

rr_step([], _, [], Worst, Worst).
rr_step([Property-State|States], Cell, [Property-Next|Nexts], Before, Worst) :-
    rr_observed(Cell, Property, [], Observed),
    rr_advance(Property, State, Observed, Next, Verdict),
    rr_worse(Before, Verdict, After),
    rr_step(States, Cell, Nexts, After, Worst).

% rr_observed(+Cell, +Property, +Before, -Observed): from names to numbers.
rr_observed(Cell, Property, Before, Observed) :-
    (   Cell == [] -> Observed = Before
    ;   nonvar(Cell), Cell = [Name|Names]
    ->  (   atom(Name) -> true
        ;   rr_expected(atom, Name)
        ),
        (   rr_observation(Name, Property, Numbers) -> rr_append(Numbers, Before, After)
        ;   After = Before
        ),
        rr_observed(Names, Property, After, Observed)
    ;   rr_expected(list, Cell)
    ).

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
