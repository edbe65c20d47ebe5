% --- Linear rules: one cell
% A goal is a subformula with its start T, if it is bounded, and its frozen values. A clause is a
% sorted list of goals of which one must hold, and a state has clauses that all must.
% owe(Now, Later) says that a goal of Now holds in this cell, or one of Later from the next.
%
% The rules read cell(Run, Frames, Past). Run is ends, continues, or for a tick waits. Frames has a
% term frame(Number, Time, Observed, Values) for this cell, and for each earlier one that Y can reach.

% rr_linear_initial(+Root, -State): before the first cell, the whole formula is owed.
rr_linear_initial(Root, linear(state(failure, Store, memory(0, [], [])))) :- rr_only([Root], Store).

% rr_linear_event(+Property, +State, +Event, -Next, -Verdict): the clauses that an event wakes are
% chained twice: with END, as if the trace stopped here, and without. Only the second run feeds the
% next state. A tick leaves the outcome with END as it was.
rr_linear_event(Property, state(Before, Store, Memory), Event, state(Ending, Next, After), Verdict) :-
    rr_runs_of(Event, Property, Memory, Cell, Last, After),
    rr_woken(Property, Cell, Store, Woken),
    (   Last == none -> Ending = Before
    ;   rr_met(Woken, Store, Last) -> Ending = success
    ;   Ending = failure
    ),
    rr_work(Woken, Cell, Gone, New),
    (   rr_member([], New) -> rr_only([], Next)
    ;   rr_change(Gone, -1, Store, Fewer), rr_admit(New, Fewer, Next)
    ),
    rr_linear_verdict(Property, Ending, Next, Verdict).

% rr_runs_of(+Event, +Property, +Memory, -Cell, -Last, -After): what the rules read without END
% and with it, and what is kept of the event.
% unless past
rr_runs_of(event(Observed, Time, Values), _, memory(Count, _, _),
        cell(continues, Frames, []), cell(ends, Frames, []), memory(Number, [], [])) :-
    Number is Count + 1,
    Frames = [frame(Number, Time, Observed, Values)].
% if past
rr_runs_of(event(Observed, Time, Values), Property, memory(Count, Earlier, Before),
        cell(continues, Frames, Past), cell(ends, Frames, PastAtEnd), memory(Number, Reachable, Past)) :-
    rr_past(Property, Lag, Operators, Runs),
    Number is Count + 1,
    Frames = [frame(Number, Time, Observed, Values)|Earlier],
    rr_take(Lag, Frames, Reachable),
    rr_recall(Operators, Before, cell(continues, Frames, []), Past),
    (   Runs == alike -> PastAtEnd = Past
    ;   rr_recall(Operators, Before, cell(ends, Frames, []), PastAtEnd)
    ).
% if timed
rr_runs_of(clock(Time), _, Memory, cell(waits, [frame(Count, Time, [], [])], []), none, Memory) :-
    Memory = memory(Count, _, _).

% rr_met(+Woken, +Store, +Last): the trace may end here. The rules meet each clause that is awake,
% and each of the others has a weak goal.
rr_met(Woken, store(_, Strong, _), Last) :-
    findall(strong, ( rr_member(Clause, Woken), \+ rr_is_weak(Clause) ), Awake),
    rr_count(Awake, 0, Strong),
    \+ ( rr_member(Clause, Woken), \+ rr_chain(Clause, Last, []) ).

% rr_work(+Woken, +Cell, -Gone, -New): the clauses that the cell ends, and those that it opens.
rr_work([], _, [], []).
rr_work([Clause|Clauses], Cell, Gone, New) :-
    rr_left_open(Clause, Cell, Open),
    (   rr_select(Clause, Open, Others) -> Gone = MoreGone ; Others = Open, Gone = [Clause|MoreGone] ),
    rr_append(Others, MoreNew, New),
    rr_work(Clauses, Cell, MoreGone, MoreNew).

% rr_left_open(+Clause, +Cell, -Open): what is left of a clause.
% unless timed
rr_left_open(Clause, Cell, Open) :- rr_chain(Clause, Cell, Open).
% if timed
rr_left_open(Clause, Cell, Open) :-
    (   Cell \= cell(waits, _, _) -> rr_chain(Clause, Cell, Open)
    ;   rr_member(Goal, Clause), rr_overdue(Goal, Cell, success) -> Open = []
    ;   findall(Goal, ( rr_member(Goal, Clause), \+ rr_overdue(Goal, Cell, _) ), InTime), Open = [InTime]
    ).

% rr_linear_verdict(+Property, +Ending, +Store, -Verdict): no clause is SUCCESS, and a clause
% without goals is FAILURE. A few formulas double their state with each cell, so it has a limit.
rr_linear_verdict(Property, Ending, store(Goals, Strong, _), Verdict) :-
    (   Goals > 20000 -> rr_property(Name, Property), throw(error(resource_error(goals(Name)), _))
    ;   Goals > 0 -> true
    ;   Strong > 0 -> Failure = yes
    ;   Success = yes
    ),
% unless negated
    rr_verdict(Ending, Success, Failure, Verdict).
% if negated
    rr_verdict(Ending, Success, Failure, OfRoot),
    (   rr_runs_negated(Property) -> rr_opposite(OfRoot, Verdict) ; Verdict = OfRoot ).

% rr_opposite(+Verdict, -Opposite): the verdict of the negation.
rr_opposite(satisfied, violated).
rr_opposite(presumably_satisfied, presumably_violated).
rr_opposite(presumably_violated, presumably_satisfied).
rr_opposite(violated, satisfied).

% --- Linear rules: what the rules ask of a cell

% rr_ends(+Cell): this is the run with END.
rr_ends(cell(ends, _, _)).

% rr_continues(+Cell): this is the run without END.
rr_continues(cell(continues, _, _)).

% rr_seen(+Cell, +Observation)
rr_seen(cell(_, [frame(_, _, Observed, _)|_], _), Observation) :- rr_member(Observation, Observed), !.

% rr_value(+Cell, +Field, -Value)
rr_value(cell(_, [frame(_, _, _, Values)|_], _), Field, Value) :- rr_member(Field = Value, Values), !.

% rr_number_of(+Cell, -Number): the cells are counted from 1.
rr_number_of(cell(_, [frame(Number, _, _, _)|_], _), Number).

% rr_time_of(+Cell, -Time)
rr_time_of(cell(_, [frame(_, Time, _, _)|_], _), Time).

% rr_age(+Cell, +T, -Age): N - T, in cells or in time as T is.
% if counted
rr_age(Cell, T, Age) :- integer(T), !, rr_number_of(Cell, Number), Age is Number - T.
% if timed
rr_age(Cell, time(FromBillions, FromSeconds, FromNanoseconds), time(High, Low, Part)) :-
    rr_time_of(Cell, time(Billions, Seconds, Nanoseconds)),
    (   Nanoseconds >= FromNanoseconds
    ->  Whole is Seconds - FromSeconds, Part is Nanoseconds - FromNanoseconds
    ;   Whole is Seconds - FromSeconds - 1, Part is Nanoseconds - FromNanoseconds + 1000000000
    ),
    (   Whole >= 0 -> High is Billions - FromBillions, Low = Whole
    ;   High is Billions - FromBillions - 1, Low is Whole + 1000000000
    ).

% rr_back(+Lag, +Cell, -Before): the cell that many before this one, if there is one.
rr_back(Lag, Cell, Before) :-
    (   Lag =:= 0 -> Before = Cell
    ;   Cell = cell(_, [_|Frames], Past), Frames \== [],
        Less is Lag - 1,
        rr_back(Less, cell(continues, Frames, Past), Before)
    ).
