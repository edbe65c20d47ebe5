
% A goal is a subformula with its start T, if it is bounded, and its frozen values. A clause is a
% sorted list of goals of which one must hold, and a state has clauses that all must.
% owe(Now, Later) says that a goal of Now holds in this cell, or one of Later from the next.
%
% The rules read cell(Run, Frames, Past). Run is ends or continues. Frames has a term
% frame(Number, Time, Observed, Values) for this cell, and for each earlier one that Y can reach.

rr_linear_initial(Root, linear(failure, [[Root]], 0, [], [])).

% rr_linear_cell(+Property, +State, +Event, -Next, -Verdict): a cell is chained twice: with END, as
% if the trace stopped here, and without. Only the second run feeds the next state.
rr_linear_cell(Property, linear(_, Clauses, Count, Earlier, Before), event(Observed, Time, Texts),
        linear(Ending, Next, Number, Reachable, Past), Verdict) :-
    rr_system(Property, Sense, Lag, Operators, Runs),
    rr_reads(Property, _, Kinds),
    rr_typed(Kinds, Texts, Typed),
    Values =.. [values|Typed],
    Number is Count + 1,
    Frames = [frame(Number, Time, Observed, Values)|Earlier],
    rr_recall(Operators, Before, cell(continues, Frames, []), Past),
    (   Runs == alike -> PastAtEnd = Past
    ;   rr_recall(Operators, Before, cell(ends, Frames, []), PastAtEnd)
    ),
    (   rr_met(Clauses, cell(ends, Frames, PastAtEnd)) -> Ending = success ; Ending = failure ),
    rr_left_open(Clauses, cell(continues, Frames, Past), Next),
    rr_within_limit(Next, 0, Property),
    rr_take(Lag, Frames, Reachable),
    rr_linear_verdict(Sense, Ending, Next, Verdict).

% rr_wait(+Property, +State, +Time, -Next, -Verdict): a tick. The outcome with END stays as it was.
rr_wait(Property, linear(Ending, Clauses, Count, Frames, Past), Time,
        linear(Ending, Next, Count, Frames, Past), Verdict) :-
    rr_expire(Clauses, cell(continues, [frame(Count, Time, [], values)], []), Left),
    sort(Left, Next),
    rr_system(Property, Sense, _, _, _),
    rr_linear_verdict(Sense, Ending, Next, Verdict).

rr_expire([], _, []).
rr_expire([Clause|Clauses], Cell, Left) :-
    (   rr_in_time(Clause, Cell, Goals) -> Left = [Goals|Others] ; Left = Others ),
    rr_expire(Clauses, Cell, Others).

% rr_in_time(+Clause, +Cell, -Goals): those that are not overdue. It fails if one meets the clause.
rr_in_time([], _, []).
rr_in_time([Goal|Goals], Cell, Left) :-
    (   rr_overdue(Goal, Cell, Outcome) -> Outcome == failure, Left = Others
    ;   Left = [Goal|Others]
    ),
    rr_in_time(Goals, Cell, Others).

% No open clause is SUCCESS, and an empty one, which sorts first, is FAILURE.
rr_linear_verdict(Sense, Ending, Clauses, Verdict) :-
    (   Clauses == [] -> Success = yes
    ;   Clauses = [[]|_] -> Failure = yes
    ;   true
    ),
    rr_verdict(Ending, Success, Failure, OfRoot),
    (   Sense == negated -> rr_opposite(OfRoot, Verdict) ; Verdict = OfRoot ).

rr_opposite(satisfied, violated).
rr_opposite(presumably_satisfied, presumably_violated).
rr_opposite(presumably_violated, presumably_satisfied).
rr_opposite(violated, satisfied).

% A few formulas double their state with each cell.
rr_within_limit([], Goals, Property) :-
    (   Goals =< 20000 -> true
    ;   rr_property(Name, Property), throw(error(resource_error(goals(Name)), _))
    ).
rr_within_limit([Clause|Clauses], Before, Property) :-
    rr_count(Clause, Before, After),
    rr_within_limit(Clauses, After, Property).

rr_count([], Count, Count).
rr_count([_|Items], Before, Count) :- After is Before + 1, rr_count(Items, After, Count).

rr_take(Count, Items, Taken) :-
    (   Count > 0, Items = [Item|Others]
    ->  Taken = [Item|Rest], Fewer is Count - 1, rr_take(Fewer, Others, Rest)
    ;   Taken = []
    ).

% --- Clauses

% rr_add(+Goal, +Later, -More): L + Goal. Of two goals where one implies the other, the easier stays.
rr_add(Goal, Later, More) :-
    (   Later == [] -> More = [Goal]
    ;   rr_implies_one(Later, Goal) -> More = Later
    ;   rr_not_harder(Later, Goal, Others), sort([Goal|Others], More)
    ).

rr_not_harder([], _, []).
rr_not_harder([Other|Others], Goal, Kept) :-
    (   rr_harder(Other, Goal) -> Kept = Rest ; Kept = [Other|Rest] ),
    rr_not_harder(Others, Goal, Rest).

% rr_implies(+Clause, +Other): each goal of the first implies one of the second.
rr_implies([], _).
rr_implies([Goal|Goals], Other) :- rr_implies_one(Other, Goal), rr_implies(Goals, Other).

rr_implies_one([Other|Others], Goal) :-
    (   Goal == Other -> true
    ;   rr_harder(Goal, Other) -> true
    ;   rr_implies_one(Others, Goal)
    ).

% --- What the rules ask of a cell

rr_ends(cell(ends, _, _)).
rr_continues(cell(continues, _, _)).

rr_seen(cell(_, [frame(_, _, Observed, _)|_], _), Observation) :- rr_member(Observation, Observed), !.

rr_value(cell(_, [frame(_, _, _, Values)|_], _), Field, Value) :- arg(Field, Values, Value).

rr_number_of(cell(_, [frame(Number, _, _, _)|_], _), Number).
rr_time_of(cell(_, [frame(_, Time, _, _)|_], _), Time).

% rr_age(+Cell, +T, -Age): N - T, in cells or in time as T is.
rr_age(cell(_, [frame(Number, Time, _, _)|_], _), T, Age) :-
    (   integer(T) -> Age is Number - T
    ;   Time = time(Billions, Seconds, Nanoseconds), T = time(FromBillions, FromSeconds, FromNanoseconds),
        (   Nanoseconds >= FromNanoseconds
        ->  Whole is Seconds - FromSeconds, Part is Nanoseconds - FromNanoseconds
        ;   Whole is Seconds - FromSeconds - 1, Part is Nanoseconds - FromNanoseconds + 1000000000
        ),
        (   Whole >= 0 -> High is Billions - FromBillions, Low = Whole
        ;   High is Billions - FromBillions - 1, Low is Whole + 1000000000
        ),
        Age = time(High, Low, Part)
    ).

% rr_back(+Lag, +Cell, -Before): the cell that many before this one, if there is one.
rr_back(Lag, Cell, Before) :-
    (   Lag =:= 0 -> Before = Cell
    ;   Cell = cell(_, [_|Frames], Past), Frames \== [],
        Less is Lag - 1,
        rr_back(Less, cell(continues, Frames, Past), Before)
    ).
