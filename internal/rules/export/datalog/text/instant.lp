% rr_ask(C,N,Run,G) asks for the value of an instant goal in a cell. The goal's own rule turns that
% into rr_form(C,N,Run,G,Form), and rr_is(C,N,Run,G,Value) answers. The Value is true or false,
% unless a witness is being made and leaves a frozen value open: then it may be a condition on that.

#defined rr_form/5.

rr_truth(true; false).
rr_is(C,N,Run,B,B) :- rr_ask(C,N,Run,B), rr_truth(B).
rr_is(C,N,Run,G,B) :- rr_form(C,N,Run,G,B), rr_truth(B).

rr_is(C,N,ends,G,true) :- rr_form(C,N,ends,G,end).
rr_is(C,N,continues,G,false) :- rr_form(C,N,continues,G,end).

rr_is(C,N,Run,G,true) :- rr_form(C,N,Run,G,seen(O)), rr_seen(C,N,O).
rr_is(C,N,Run,G,false) :- rr_form(C,N,Run,G,seen(O)), not rr_seen(C,N,O).

rr_ask(C,N,Run,A) :- rr_form(C,N,Run,G,with(A)).
rr_is(C,N,Run,G,V) :- rr_form(C,N,Run,G,with(A)), rr_is(C,N,Run,A,V).

rr_opposite(true,false; false,true).
rr_ask(C,N,Run,A) :- rr_form(C,N,Run,G,neg(A)).
rr_negate(C,N,Run,G,V) :- rr_form(C,N,Run,G,neg(A)), rr_is(C,N,Run,A,V).
rr_is(C,N,Run,G,W) :- rr_negate(C,N,Run,G,V), rr_opposite(V,W).

% join(true,A,B) is A | B, and join(false,A,B) is A & B: one operand with that value decides it.
rr_ask(C,N,Run,A) :- rr_form(C,N,Run,G,join(D,A,B)).
rr_is(C,N,Run,G,D) :- rr_form(C,N,Run,G,join(D,A,B)), rr_is(C,N,Run,A,D).
rr_undecided(C,N,Run,G,D,V,B) :- rr_form(C,N,Run,G,join(D,A,B)), rr_is(C,N,Run,A,V), V != D.
rr_ask(C,N,Run,B) :- rr_undecided(C,N,Run,G,D,V,B).
rr_is(C,N,Run,G,W) :- rr_undecided(C,N,Run,G,D,V,B), rr_truth(V), rr_is(C,N,Run,B,W).

% previous(A) is Y A. A bound on it is one on the gap to the cell before.
rr_gap_missed(C,N,X) :- rr_window(C,N,X,From,To), rr_instant(X), rr_now(C,N-1,time,T), T < From.
rr_gap_missed(C,N,X) :- rr_window(C,N,X,From,To), rr_instant(X), rr_now(C,N-1,time,T), T > To.
rr_is(C,N,Run,G,false) :- rr_form(C,N,Run,G,previous(A)), rr_first(C,N).
rr_is(C,N,Run,goal(X,V),false) :- rr_form(C,N,Run,goal(X,V),previous(A)), rr_gap_missed(C,N,X).
rr_look_back(C,N,Run,goal(X,V),N-1,A) :-
    rr_form(C,N,Run,goal(X,V),previous(A)), not rr_first(C,N), not rr_gap_missed(C,N,X).
rr_ask(C,M,continues,A) :- rr_look_back(C,N,Run,G,M,A).
rr_is(C,N,Run,G,V) :- rr_look_back(C,N,Run,G,M,A), rr_is(C,M,continues,A,V).
