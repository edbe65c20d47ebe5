
% rr_met(+Clauses, +Cell): the rules leave no clause open.
rr_met([], _).
rr_met([Clause|Clauses], Cell) :-
    rr_chain([0-owe(Clause, [])], Cell, Open, []),
    Open == [],
    rr_met(Clauses, Cell).

% rr_left_open(+Clauses, +Cell, -Next): the open clauses, pruned. Those that the state already had
% need no comparing with each other.
rr_left_open(Clauses, Cell, Next) :-
    rr_chain_each(Clauses, Cell, Open),
    sort(Open, Sorted),
    (   Sorted == Clauses -> Next = Clauses
    ;   rr_compare_states(Sorted, Clauses, Kept, New),
        rr_prune(New, Kept, Pruned),
        sort(Pruned, Next)
    ).

rr_chain_each([], _, []).
rr_chain_each([Clause|Clauses], Cell, Open) :-
    rr_chain([0-owe(Clause, [])], Cell, Open, Others),
    rr_chain_each(Clauses, Cell, Others).

% rr_chain(+Agenda, +Cell, -Open, ?Tail): applies the rules to each Length-owe(Now, Later). The
% longest Now comes first, so that all facts with one Now meet, and are pruned, before they multiply.
rr_chain([], _, Open, Open).
rr_chain([_-Fact|Agenda], Cell, Open, Tail) :-
    (   Fact = owe([Goal|_], _)
    ->  functor(Goal, Name, _),
        findall(Derived, rr_rule(Name, Cell, Fact, Derived), Facts),
        rr_schedule(Facts, Agenda, Longer),
        rr_chain(Longer, Cell, Open, Tail)
    ;   Fact = owe([], Later),
        Open = [Later|Others],
        rr_chain(Agenda, Cell, Others, Tail)
    ).

rr_schedule([], Agenda, Agenda).
rr_schedule([Fact|Facts], Agenda, Longer) :-
    Fact = owe(Now, _),
    rr_count(Now, 0, Length),
    (   rr_insert(Agenda, Length, Fact, More) -> true ; More = Agenda ),
    rr_schedule(Facts, More, Longer).

% rr_insert(+Agenda, +Length, +Fact, -More): fails if a fact of the agenda implies the new one.
rr_insert([], Length, Fact, [Length-Fact]).
rr_insert([Entry|Agenda], Length, Fact, More) :-
    Entry = Size-owe(Goals, Other),
    Fact = owe(Now, Later),
    (   Size < Length -> More = [Length-Fact, Entry|Agenda]
    ;   (   Goals \== Now -> More = [Entry|Rest]
        ;   rr_implies(Other, Later) -> fail
        ;   rr_implies(Later, Other) -> More = Rest
        ;   More = [Entry|Rest]
        ),
        rr_insert(Agenda, Length, Fact, Rest)
    ).

% rr_compare_states(+Clauses, +Old, -Kept, -New): both lists are sorted.
rr_compare_states([], _, [], []).
rr_compare_states([Clause|Clauses], Old, Kept, New) :-
    (   Old = [Other|Others], Other @=< Clause
    ->  (   Other == Clause -> Kept = [Clause|Rest], rr_compare_states(Clauses, Others, Rest, New)
        ;   rr_compare_states([Clause|Clauses], Others, Kept, New)
        )
    ;   New = [Clause|Rest], rr_compare_states(Clauses, Old, Kept, Rest)
    ).

% rr_prune(+New, +Clauses, -Pruned): drops each clause that another implies.
rr_prune([], Clauses, Clauses).
rr_prune([Clause|New], Clauses, Pruned) :-
    (   rr_not_implied(Clauses, Clause, Others) -> More = [Clause|Others] ; More = Clauses ),
    rr_prune(New, More, Pruned).

% rr_not_implied(+Clauses, +Clause, -Others): fails if one of the clauses implies the new one.
rr_not_implied([], _, []).
rr_not_implied([Other|Clauses], Clause, Kept) :-
    \+ rr_implies(Other, Clause),
    (   rr_implies(Clause, Other) -> Kept = Rest ; Kept = [Other|Rest] ),
    rr_not_implied(Clauses, Clause, Rest).
