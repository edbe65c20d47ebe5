% --- Linear rules: forward chaining

% if wide
% rr_chain(+Clause, +Cell, -Open): the clauses that the rules leave open of one.
rr_chain(Clause, Cell, Open) :- rr_agenda([0-owe(Clause, [])], Cell, Open).

% unless wide
% rr_chain(+Clause, +Cell, -Open): the clauses that the rules leave open of one.
rr_chain(Clause, Cell, Open) :- findall(Later, rr_derives(owe(Clause, []), Cell, Later), Open).

% rr_derives(+Fact, +Cell, -Later): the rules lead from the fact to owe([], Later).
rr_derives(owe([], Later), _, Later).
rr_derives(owe([Goal|R], L), Cell, Later) :-
    functor(Goal, Name, _),
    rr_rule(Name, Cell, owe([Goal|R], L), Fact),
    rr_derives(Fact, Cell, Later).

% rr_agenda(+Agenda, +Cell, -Open): applies the rules to each Length-owe(Now, Later). The longest
% Now comes first, so that all facts with one Now meet, and are pruned, before they multiply.
rr_agenda([], _, []).
rr_agenda([_-Fact|Agenda], Cell, Open) :-
    (   Fact = owe([Goal|_], _)
    ->  functor(Goal, Name, _),
        findall(Derived, rr_rule(Name, Cell, Fact, Derived), Facts),
        rr_schedule(Facts, Agenda, Longer),
        rr_agenda(Longer, Cell, Open)
    ;   Fact = owe([], Later),
        Open = [Later|Others],
        rr_agenda(Agenda, Cell, Others)
    ).

% rr_schedule(+Facts, +Agenda, -Longer): puts each fact in its place.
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
