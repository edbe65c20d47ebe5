
% SWI-Prolog takes minutes to compile many CHR rules on one constraint. So the linear rules below
% are data, rr_rule(Name, Cell, Body, Head), under one fixed rule.
derive    @ rr_cell(Cell), rr_owe([Goal|R], L) ==> rr_derive(Goal, R, L, Cell).

rr_derive(Goal, R, L, Cell) :-
    functor(Goal, Name, _),
    findall(Fact, rr_rule(Name, Cell, owe([Goal|R], L), Fact), Facts),
    rr_owe_all(Facts).

rr_owe_all([]).
rr_owe_all([owe(Now, Later)|Facts]) :- rr_owe(Now, Later), rr_owe_all(Facts).
