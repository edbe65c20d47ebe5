
% cell(Cell) is what the rules read, and was(Clause) says that the state has a clause. One that
% stays open is kept(Clause), and any other is open(Clause). state(Clauses) reads the store.
:- chr_constraint cell(+), owe(+, +), was(+), kept(+), open(+), state(?).

unmet     @ cell(cell(ends, _, _)) \ owe([], _) <=> fail.
stays     @ was(L), owe([], L) <=> kept(L).
opens     @ owe([], L) <=> open(L).
shortcut  @ owe(R, A) \ owe(R, B) <=> rr_implies(A, B) | true.

% Two kept clauses were compared in an earlier cell.
prune     @ open(A) \ open(B) <=> rr_implies(A, B) | true.
prune_new @ kept(A) \ open(B) <=> rr_implies(A, B) | true.
prune_old @ open(A) \ kept(B) <=> rr_implies(A, B) | true.

next_kept @ state(Clauses), kept(L) <=> Clauses = [L|Others], state(Others).
next_open @ state(Clauses), open(L) <=> Clauses = [L|Others], state(Others).
next_done @ state(Clauses) <=> Clauses = [].

% rr_met(+Clauses, +Cell): the rules leave no clause open. Backtracking empties the store.
rr_met(Clauses, Cell) :- \+ \+ ( cell(Cell), rr_owe_each(Clauses) ).

% rr_left_open(+Clauses, +Cell, -Next): the open clauses, pruned.
rr_left_open(Clauses, Cell, Next) :-
    findall(Open, ( cell(Cell), rr_owe_each(Clauses), state(Open) ), [Left]),
    sort(Left, Next).

rr_owe_each([]).
rr_owe_each([Clause|Clauses]) :- was(Clause), owe(Clause, []), rr_owe_each(Clauses).
