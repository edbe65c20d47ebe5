% --- Obligations
% These put a state into the terms of the formula, for still_owed/3 and failed_obligation/3.

% rr_linear_owed(+Property, +State, -Obligation): each clause, or without one that any cell comes.
% Of the rules of a negation, one clause has to fail.
% if negated
rr_linear_owed(Property, state(_, Store, _), Obligation) :-
    rr_runs_negated(Property), !,
    findall(Choice, ( rr_pending(Store, Clause), rr_worded(Clause, all_of, none, Choice) ), Choices),
    rr_joined(any_of, Choices, Obligation).
% if linear
rr_linear_owed(_, state(_, store(0, 0, _), _), obligation(true, [])).
rr_linear_owed(_, state(_, Store, _), Obligation) :-
    rr_pending(Store, Clause),
    rr_worded(Clause, any_of, none, Obligation).

% rr_linear_failed(+Property, +State, +Event, -Obligation): each clause of which the event leaves no goal.
% if negated
rr_linear_failed(Property, State, _, Obligation) :-
    rr_runs_negated(Property), !,
    rr_linear_owed(Property, State, Obligation).
% if linear
rr_linear_failed(Property, state(_, Store, Memory), Event, Obligation) :-
    rr_runs_of(Event, Property, Memory, Cell, _, _),
    rr_pending(Store, Clause),
    once(( rr_left_open(Clause, Cell, Open), rr_member([], Open) )),
    rr_worded(Clause, any_of, Cell, Obligation).

% rr_pending(+Store, -Clause): each clause, once.
rr_pending(store(_, _, Index), Clause) :-
    setof(Filed, rr_found(all, Index, Filed), Clauses),
    rr_member(Clause, Clauses).

% rr_worded(+Clause, +Junction, +Cell, -Obligation): Cell is where the clause failed, or none.
rr_worded(Clause, Junction, Cell, Obligation) :-
    findall(One, ( rr_member(Goal, Clause), rr_obligation(Goal, Cell, One) ), Obligations),
    rr_joined(Junction, Obligations, Obligation).

% rr_obligation(+Goal, +Cell, -Obligation): the formula of a goal, with its start and frozen values.
rr_obligation(Goal, Cell, obligation(Formula, Values)) :-
    rr_meaning(Goal, Formula, Arguments),
    findall(Value, ( rr_member(Argument, Arguments), rr_shown(Argument, Cell, Value) ), Values).

% rr_shown(+Argument, +Cell, -Value): here(Field) is a value that the goal freezes in each cell.
rr_shown(cell(Number), _, cell(Number)).
rr_shown(at(Time), _, at(Given)) :- rr_as_given(Time, Given).   % if timed
% if fields
rr_shown(Name = Frozen, Cell, Name = Atom) :-
    (   Frozen = here(Field) -> rr_value(Cell, Field, Value) ; Value = Frozen ),
    rr_as_atom(Value, Atom).

% rr_ground_owed(+Member, +Property, +State, -Obligation): a part has the members whose facts agree
% with the state.
rr_ground_owed(Member, Property, State, Obligation) :-
    (   Member = part(Junction, Part)
    ->  findall(Owed, rr_member_owed(Part, Property, State, Owed), Obligations),
        rr_joined(Junction, Obligations, Obligation)
    ;   Obligation = Member
    ).

% rr_member_owed(+Part, +Property, +State, -Obligation): each of those members.
rr_member_owed(Part, Property, State, Obligation) :-
    rr_owing(Property, Part, When, Unless, Member),
    rr_agrees(When, Unless, State),
    rr_ground_owed(Member, Property, State, Obligation).

% rr_ground_failed(+Property, +State, +Observed, -Obligation): each member that the cell breaks.
% If the rules do not say which, it is the whole.
rr_ground_failed(Property, State, Observed, Obligation) :-
    findall(Broken, rr_broken(Property, State, Observed, Broken), Found),
    sort(Found, Members),
    (   Members == [] -> Member = part(all_of, 0) ; rr_member(Member, Members) ),
    rr_ground_owed(Member, Property, State, Obligation).

% rr_broken(+Property, +State, +Observed, -Member): runs the cell again, without END.
rr_broken(Property, State, Observed, Member) :-
    rr_derived(Property, State, Observed, Facts),
    rr_breach(Property, When, Unless, Member),
    rr_agrees(When, Unless, Facts).

% rr_agrees(+When, +Unless, +Facts): all of the first list hold, and none of the second.
rr_agrees(When, Unless, Facts) :-
    \+ ( rr_member(Fact, When), \+ rr_has(Fact, Facts) ),
    \+ ( rr_member(Fact, Unless), rr_has(Fact, Facts) ).

% rr_conjunct(+Whole, -Obligation): takes all_of apart.
rr_conjunct(Whole, Obligation) :-
    (   Whole = all_of(Parts) -> rr_member(Part, Parts), rr_conjunct(Part, Obligation)
    ;   Obligation = Whole
    ).

% rr_joined(+Junction, +Obligations, -Obligation): a single one stands for itself.
rr_joined(Junction, Obligations, Obligation) :-
    (   Obligations = [Only] -> Obligation = Only ; Obligation =.. [Junction, Obligations] ).
