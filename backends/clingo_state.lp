% What the clingo backend adds to an export of linear rules: the verdicts, and the state that goes
% from one request to the next. A state is shown as terms state(C,Part), and comes back as facts
% rr_resume(C,Part). Each request numbers its cells from 1, so the earlier ones end at 0.

#defined rr_resume/2.
#defined rr_present/4.
#defined rr_witnesses/4.
#defined rr_shares/5.
#defined rr_node_lag/2.
#defined rr_tick_time/4.

% (C,N,K,Verdict) is that after cell N and then K ticks at different times.
#show (C,N,0,Code) : rr_cell_verdict(C,N,V), N > 0, rr_code(V,Code).
#show (C,N,K,Code) : tick_verdict(P,C,N,T,V), rr_tick_number(C,N,T,K), rr_code(V,Code).
#show state(C,Part) : rr_keep(C,Part).

rr_code(presumably_violated,0; presumably_satisfied,1; violated,2; satisfied,3).
rr_cell_verdict(C,N,V) :- outcome(P,C,N,ends,O), rr_verdicts(O,V,_), outcome(P,C,N,continues,O).
rr_cell_verdict(C,N,V) :- outcome(P,C,N,ends,O), rr_verdicts(O,_,V), not outcome(P,C,N,continues,O).
rr_tick_number(C,N,T,K) :-
    rr_tick_time(C,N,T,Place), K = #count { Other : rr_tick_time(C,N,_,Other), Other <= Place }.

rr_resumed(C) :- rr_resume(C,Part).
rr_last(C,N) :- rr_cell(C,N), not rr_cell(C,N+1).

% The last cell, and all that Y can reach.
rr_recent(C,N,N-Last) :- rr_last(C,Last), rr_lag(Lag), N = (Last; Last-Lag+1..Last), rr_cell(C,N).

rr_keep(C,cell(M)) :- rr_recent(C,N,M).
rr_cell(C,M) :- rr_resume(C,cell(M)).
rr_keep(C,first(M)) :- rr_recent(C,N,M), rr_first(C,N).
rr_first(C,M) :- rr_resume(C,first(M)).
rr_keep(C,now(M,Clock,T)) :- rr_recent(C,N,M), rr_now(C,N,Clock,T).
rr_now(C,M,Clock,T) :- rr_resume(C,now(M,Clock,T)).
rr_keep(C,seen(M,O)) :- rr_recent(C,N,M), rr_seen(C,N,O).
rr_seen(C,M,O) :- rr_resume(C,seen(M,O)).
rr_keep(C,field(M,F,V)) :- rr_recent(C,N,M), rr_present(C,N,F,V).
rr_present(C,M,F,V) :- rr_resume(C,field(M,F,V)).

% An operator under Y will be asked about cells that have gone by.
rr_keep(C,witnesses(-Lag,X,L)) :- rr_last(C,N), rr_node_lag(X,Lag), rr_witnesses(C,N-Lag,X,L).
rr_witnesses(C,M,X,L) :- rr_resume(C,witnesses(M,X,L)).
rr_keep(C,shares(-Lag,X,L)) :- rr_last(C,N), rr_node_lag(X,Lag), rr_shares(C,N-Lag,continues,X,L).
rr_shares(C,M,continues,X,L) :- rr_resume(C,shares(M,X,L)).

rr_keep(C,open(ends,nil)) :- rr_last(C,N), rr_open(P,C,N,ends,nil).
rr_keep(C,open(continues,L)) :- rr_clause(C,L), not rr_implied(C,L).
rr_open(P,C,0,Run,L) :- rr_resume(C,open(Run,L)), rr_root(P,G).

% --- Pruning: a clause is implied by another if it has an easier rival for each goal of that one.
rr_clause(C,L) :- rr_last(C,N), rr_open(P,C,N,continues,L).
rr_suffix(L,L) :- rr_clause(C,L).
rr_pending(C,L,G) :- rr_clause(C,L), rr_member(L,G).

% Rivals are of one kind.
rr_opened(C,goal(X,V,T)) :- rr_pending(C,L,goal(X,V,T)), rr_last(C,N), rr_window(C,N,X,From,To), T <= To.
rr_kind(C,G,goal(X,V,open)) :- rr_opened(C,G), G = goal(X,V,T).
rr_harder(C,G,G) :- rr_pending(C,L,G).
rr_harder(C,G,H) :- rr_kind(C,G,K), rr_kind(C,H,K), K = goal(X,V,open), G < H, not rr_weak(X).
rr_harder(C,G,H) :- rr_kind(C,G,K), rr_kind(C,H,K), K = goal(X,V,open), G > H, rr_weak(X).

% rr_match(C,A,B,R): B has a rival for each goal of A before R.
rr_leads(C,G,(G,R),R) :- rr_clause(C,(G,R)).
rr_answers(C,G,B) :- rr_harder(C,G,H), rr_pending(C,B,H).
rr_match(C,A,B,R) :- rr_leads(C,G,A,R), rr_answers(C,G,B), A != B.
rr_match(C,A,B,R) :- rr_match(C,A,B,(G,R)), rr_answers(C,G,B).
rr_implied(C,B) :- rr_match(C,A,B,nil).
rr_implied(C,B) :- rr_clause(C,nil), rr_clause(C,B), B != nil.
