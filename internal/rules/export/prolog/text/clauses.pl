% --- Linear rules: the clauses that are pending
% store(Goals, Strong, Index) has the number of goals, the number of clauses without a weak goal,
% and each clause under the labels of its goals. A clause sleeps until a cell can change it.

% rr_only(+Clause, -Store): a store of one clause.
rr_only(Clause, Store) :- rr_change([Clause], 1, store(0, 0, index(1, empty)), Store).

% rr_woken(+Property, +Cell, +Store, -Clauses): those that the cell may change.
rr_woken(Property, Cell, store(_, _, Index), Clauses) :-
    findall(Clause, ( rr_query(Property, Cell, Query), rr_found(Query, Index, Clause) ), Found),
    sort(Found, Clauses).

% rr_query(+Property, +Cell, -Query): where those clauses are. A tick asks only what is due.
rr_query(_, _, awake-with([])).
rr_query(Property, Cell, Query) :-
    (   Cell = cell(waits, _, _) -> Query = _-since(_) ; true ),   % if timed
    rr_wakes(Property, Cell, Query).

% rr_label(+Clause, -Label): each label of a clause. A goal that cannot sleep keeps it awake.
rr_label([], awake-with([])).
rr_label([First|Goals], Label) :-
    rr_member(Goal, [First|Goals]),
    (   rr_sleeps(Goal, _, Labels) -> rr_member(Label, Labels) ; Label = awake-with([]) ).

% rr_is_weak(+Clause): the end of the trace meets the clause while it sleeps.
rr_is_weak(Clause) :- rr_member(Goal, Clause), rr_sleeps(Goal, weak, _), !.

% rr_change(+Clauses, +Change, +Store, -Next): a Change of 1 adds the clauses, and -1 removes them.
rr_change([], _, Store, Store).
rr_change([Clause|Clauses], Change, store(Goals, Strong, Index), Store) :-
    findall(Label-Clause, rr_label(Clause, Label), Entries),
    rr_refile(Entries, Change, Index, NextIndex),
    rr_count(Clause, 0, Size),
    NextGoals is Goals + Change * Size,
    (   rr_is_weak(Clause) -> NextStrong = Strong ; NextStrong is Strong + Change ),
    rr_change(Clauses, Change, store(NextGoals, NextStrong, NextIndex), Store).

% rr_admit(+Clauses, +Store, -Next): adds each clause unless another implies it, and removes those
% that it implies. Such clauses have a label of values in common.
rr_admit([], Store, Store).
rr_admit([Clause|Clauses], Store, Last) :-
    (   rr_similar(Clause, Store, Other), rr_implies(Other, Clause) -> Next = Store
    ;   findall(Other, ( rr_similar(Clause, Store, Other), rr_implies(Clause, Other) ), Found),
        sort(Found, Implied),
        rr_change(Implied, -1, Store, Fewer),
        rr_change([Clause], 1, Fewer, Next)
    ),
    rr_admit(Clauses, Next, Last).

% rr_similar(+Clause, +Store, -Other): a pending clause with a goal of the same name and values.
rr_similar(Clause, store(_, _, Index), Other) :-
    rr_label(Clause, Name-with(Values)),
    rr_found(Name-with(Values), Index, Other).

% rr_implies(+Clause, +Other): each goal of the first implies one of the second.
rr_implies([], _).
rr_implies([Goal|Goals], Other) :- rr_implies_one(Other, Goal), rr_implies(Goals, Other).

% rr_implies_one(+Clause, +Goal): the goal implies one of the clause.
rr_implies_one([Other|Others], Goal) :-
    (   ( Goal == Other ; rr_harder(Goal, Other) ) -> true ; rr_implies_one(Others, Goal) ).

% rr_add(+Goal, +Later, -More): L + Goal.
% unless wide
% No clause of these rules has two goals.
rr_add(Goal, [], [Goal]).
% if wide
% Of two goals where one implies the other, the easier stays.
rr_add(Goal, Later, More) :-
    (   Later == [] -> More = [Goal]
    ;   rr_implies_one(Later, Goal) -> More = Later
    ;   rr_not_harder(Later, Goal, Others), sort([Goal|Others], More)
    ).

% rr_not_harder(+Goals, +Goal, -Kept): those that do not imply the goal.
rr_not_harder([], _, []).
rr_not_harder([Other|Others], Goal, Kept) :-
    (   rr_harder(Other, Goal) -> Kept = Rest ; Kept = [Other|Rest] ),
    rr_not_harder(Others, Goal, Rest).
