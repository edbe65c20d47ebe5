
% rr_cell(Cell) is what the rules read. rr_open(Clause) is left for the next cell, and
% rr_opened(Clauses) takes those out of the store.
:- chr_constraint rr_cell(+), rr_owe(+, +), rr_open(+), rr_opened(?).

unmet     @ rr_cell(cell(ends, _, _)) \ rr_owe([], _) <=> fail.
opens     @ rr_owe([], L) <=> rr_open(L).
shortcut  @ rr_owe(R, A) \ rr_owe(R, B) <=> rr_implies(A, B) | true.
prune     @ rr_open(A) \ rr_open(B) <=> rr_implies(A, B) | true.
take      @ rr_opened(Clauses), rr_open(L) <=> Clauses = [L|Others], rr_opened(Others).
taken     @ rr_opened(Clauses) <=> Clauses = [].

% rr_chain(+Clause, +Cell, -Open): the clauses that the rules leave open of one. With END it fails
% at the first. Backtracking out of findall/3 empties the store.
rr_chain(Clause, Cell, Open) :-
    findall(Left, ( rr_cell(Cell), rr_owe(Clause, []), rr_opened(Left) ), [Open]).
