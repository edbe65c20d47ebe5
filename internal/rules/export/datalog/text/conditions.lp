% A witness is made before the frozen values that will ask for it are known. Those that are not keys
% stay open, as any(Variable), and what the operand still asks of them is the witness's condition:
% test(Bits,Variable,Value), or neg(A) or join(D,A,B) of conditions.

#defined rr_frozen/3.

rr_is(C,N,Run,G,test(Bits,I,V)) :- rr_test(C,N,Run,G,Bits,V,any(I)).

rr_is(C,N,Run,G,test(15-Bits,I,V)) :- rr_negate(C,N,Run,G,test(Bits,I,V)).
rr_is(C,N,Run,G,A) :- rr_negate(C,N,Run,G,neg(A)).
rr_is(C,N,Run,G,neg(join(D,A,B))) :- rr_negate(C,N,Run,G,join(D,A,B)).

rr_pair(C,N,Run,G,D,V,W) :- rr_undecided(C,N,Run,G,D,V,B), not rr_truth(V), rr_is(C,N,Run,B,W).
rr_is(C,N,Run,G,D) :- rr_pair(C,N,Run,G,D,V,D).
rr_is(C,N,Run,G,V) :- rr_pair(C,N,Run,G,D,V,W), rr_opposite(D,W).
rr_is(C,N,Run,G,join(D,V,W)) :- rr_pair(C,N,Run,G,D,V,W), not rr_truth(W).

% --- Whether the frozen values of the goal G meet a condition
rr_meet_test(G,test(Bits,I,V),V,Frozen) :- rr_meet(G,test(Bits,I,V)), rr_frozen(G,I,Frozen).
rr_compare(V,Frozen) :- rr_meet_test(G,A,V,Frozen).
rr_met(G,test(Bits,I,V),B) :-
    rr_meet_test(G,test(Bits,I,V),V,Frozen), rr_order(V,Frozen,Bit), rr_accepts(Bits,Bit,B).

rr_meet(G,A) :- rr_meet(G,neg(A)).
rr_met(G,neg(A),W) :- rr_meet(G,neg(A)), rr_met(G,A,V), rr_opposite(V,W).

rr_meet(G,A) :- rr_meet(G,join(D,A,B)).
rr_met(G,join(D,A,B),D) :- rr_meet(G,join(D,A,B)), rr_met(G,A,D).
rr_meet_second(G,join(D,A,B),B) :- rr_meet(G,join(D,A,B)), rr_met(G,A,V), V != D.
rr_meet(G,B) :- rr_meet_second(G,J,B).
rr_met(G,J,V) :- rr_meet_second(G,J,B), rr_met(G,B,V).

% --- Whether all frozen values that meet B are sure to meet A
rr_covers(A,B,0) :- rr_cover(A,B), A = neg(_), A != B.
rr_covers(A,B,0) :- rr_cover(A,B), A = join(_,_,_), A != B.
rr_covers(A,B,0) :- rr_cover(A,B), A = test(Bits,I,V), B < test(Bits,I,#inf).
rr_covers(A,B,0) :- rr_cover(A,B), A = test(Bits,I,V), B > test(Bits,I,#sup).
rr_compare(V,W) :- rr_cover(test(Bits,I,V),test(Bits,I,W)).
% A greater value passes all the tests with > or >= that a smaller one does, and so for less.
rr_covers(test(Bits,I,V),test(Bits,I,W),1) :-
    rr_cover(test(Bits,I,V),test(Bits,I,W)), rr_order(V,W,Bit), Bits & 5 = Bit.
rr_covers(test(Bits,I,V),test(Bits,I,W),0) :-
    rr_cover(test(Bits,I,V),test(Bits,I,W)), rr_order(V,W,Bit), Bits & 5 != Bit, V != W.
