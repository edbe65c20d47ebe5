% A goal is goal(Node, Values), or goal(Node, Values, T) once its window has started at T. A list is
% nil or (Head, Tail). rr_owe(P,C,N,Run,Now,Later) says that a goal of Now holds in this cell, or
% one of Later from the next. Each cell follows from the one before, so nothing that depends on
% rr_owe can be negated here: a goal's being false is derived like its being true.

#defined rr_weak/1.
#defined rr_owe_plus/6.

rr_first(C,1) :- rr_cell(C,1), not rr_resumed(C).

rr_owe(P,C,1,Run,(G,nil),nil) :- rr_first(C,1), rr_root(P,G), rr_run(Run).
% open(L) -> L is in the next state; L is in the state -> owe(L, [])
rr_owe(P,C,N,Run,L,nil) :- rr_open(P,C,N-1,continues,L), rr_cell(C,N), rr_run(Run).

% A window starts in the cell that first looks at its goal.
rr_owe(P,C,N,Run,(goal(X,V,T),R),L) :-
    rr_owe(P,C,N,Run,(goal(X,V),R),L), rr_starts(C,N,X,T).
rr_starts(C,N,X,T) :- rr_bound(X,Clock,_,_), not rr_instant(X), rr_now(C,N,Clock,T).

% owe([g | R], L), g is instant, [g]F -> owe(R, L)
rr_ask(C,N,Run,goal(X,V)) :- rr_owe(P,C,N,Run,(goal(X,V),R),L), rr_instant(X).
rr_owe(P,C,N,Run,R,L) :- rr_owe(P,C,N,Run,(G,R),L), rr_is(C,N,Run,G,false).

% owe([], L) -> open(L)
rr_open(P,C,N,Run,L) :- rr_owe(P,C,N,Run,nil,L).

% open([]) -> FAILURE; nothing is open -> SUCCESS. The rules of a negation swap the two.
outcome(P,C,N,Run,O) :- rr_open(P,C,N,Run,nil), rr_outcomes(P,_,O).
outcome(P,C,N,Run,O) :-
    rr_cell(C,N), N >= 0, rr_run(Run), rr_outcomes(P,O,_), not rr_open(P,C,N,Run,_).

% --- L + G
% rr_owe_plus(P,C,N,Now,L,G) is owe(Now, L + G), in the run without END.
rr_owe(P,C,N,continues,Now,Sum) :-
    rr_owe_plus(P,C,N,Now,L,G), rr_entry(C,N,G,E), rr_inserted(E,L,Sum).
rr_insert(E,L) :- rr_owe_plus(P,C,N,Now,L,G), rr_entry(C,N,G,E).
rr_later(C,N,G) :- rr_owe_plus(P,C,N,Now,L,G).

% An entry is (Goal, First, Last). Its rivals are the goals that sort from First to Last: itself,
% and if its window is open, those that differ only in T and are open too.
rr_entry(C,N,G,(G,G,G)) :- rr_later(C,N,G), G = goal(X,V).
rr_entry(C,N,G,(G,G,G)) :- rr_later(C,N,G), G = goal(X,V,T), rr_window(C,N,X,From,To), T > To.
rr_entry(C,N,G,(G,goal(X,V,#inf),goal(X,V,To))) :-
    rr_later(C,N,G), G = goal(X,V,T), rr_window(C,N,X,From,To), T <= To, From > #inf.
% Once a window without an end is open, its start no longer matters.
rr_entry(C,N,G,(H,H,H)) :-
    rr_later(C,N,G), G = goal(X,V,T), rr_window(C,N,X,#inf,To), T <= To, H = goal(X,V,#inf).

rr_inserted(E,nil,(G,nil)) :- rr_insert(E,nil), E = (G,First,Last).
rr_inserted(E,(H,L),(G,(H,L))) :- rr_insert(E,(H,L)), E = (G,First,Last), Last < H.
rr_insert(E,L) :- rr_insert(E,(H,L)), E = (G,First,Last), H < First.
rr_inserted(E,(H,L),(H,Sum)) :- rr_insert(E,(H,L)), E = (G,First,Last), H < First, rr_inserted(E,L,Sum).

% Of two rivals a clause keeps the easier: the F that started later, or the G that started earlier.
rr_rivals(E,(H,L),G,H) :- rr_insert(E,(H,L)), E = (G,First,Last), First <= H, H <= Last, G <= H.
rr_rivals(E,(H,L),H,G) :- rr_insert(E,(H,L)), E = (G,First,Last), First <= H, H < G.
rr_inserted(E,(H,L),(G,L)) :- rr_rivals(E,(H,L),G,G).
rr_inserted(E,(H,L),(New,L)) :- rr_rivals(E,(H,L),Old,New), New = goal(X,V,T), not rr_weak(X).
rr_inserted(E,(H,L),(Old,L)) :- rr_rivals(E,(H,L),Old,New), New = goal(X,V,T), rr_weak(X).

% --- Ticks
% A tick removes the overdue F, U and X goals from their clauses, and the clauses with an overdue
% G, R or WX. The next cell would do the same, so the state can stay as it is.
rr_waits(P,C,N,T,L) :- tick(C,N,T), rr_open(P,C,N,continues,L).
rr_overdue(C,N,T,G) :-
    rr_waits(P,C,N,T,L), rr_member(L,G), G = goal(X,V,Start),
    rr_window(C,tick(N,T),X,From,To), Start < From.
rr_lapsed(C,N,T,L) :-
    rr_waits(P,C,N,T,L), rr_member(L,G), G = goal(X,V,Start), rr_weak(X), rr_overdue(C,N,T,G).
rr_in_time(C,N,T,L) :- rr_waits(P,C,N,T,L), rr_member(L,G), not rr_overdue(C,N,T,G).
rr_still_open(P,C,N,T,L) :- rr_waits(P,C,N,T,L), not rr_lapsed(C,N,T,L).
rr_at_tick(P,C,N,T,O) :- rr_still_open(P,C,N,T,L), not rr_in_time(C,N,T,L), rr_outcomes(P,_,O).
rr_at_tick(P,C,N,T,O) :- tick(C,N,T), rr_cell(C,N), rr_outcomes(P,O,_), not rr_still_open(P,C,N,T,_).

rr_suffix(L,L) :- rr_waits(P,C,N,T,L).
rr_suffix(L,R) :- rr_suffix(L,(G,R)).
rr_member(L,G) :- rr_suffix(L,(G,R)).
