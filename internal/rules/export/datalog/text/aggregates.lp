% rr_want(C,N,Run,Term) asks for the value of a term in a cell, and rr_has(C,N,Run,Term,Value) answers.
% A number is (Numerator, Denominator), in lowest terms, and a missing value is none.

#defined rr_cover/2.

rr_has(C,N,Run,given(V),V) :- rr_want(C,N,Run,given(V)).

% relate(A,Op,B) compares two whole numbers, or any number with zero.
rr_want(C,N,Run,(A;B)) :- rr_form(C,N,Run,G,relate(A,Op,B)).
rr_sides(C,N,Run,G,V,Op,W) :- rr_form(C,N,Run,G,relate(A,Op,B)), rr_has(C,N,Run,A,V), rr_has(C,N,Run,B,W).
rr_sign(C,N,Run,G,Op,-1) :- rr_sides(C,N,Run,G,(X,D),Op,(Y,E)), X < Y.
rr_sign(C,N,Run,G,Op,0) :- rr_sides(C,N,Run,G,(X,D),Op,(X,E)).
rr_sign(C,N,Run,G,Op,1) :- rr_sides(C,N,Run,G,(X,D),Op,(Y,E)), X > Y.
rr_allows(("<"; "<="; "!="),-1; ("<="; "=="; ">="),0; (">"; ">="; "!="),1).
rr_is(C,N,Run,G,true) :- rr_sign(C,N,Run,G,Op,Sign), rr_allows(Op,Sign).
rr_is(C,N,Run,G,false) :- rr_sign(C,N,Run,G,Op,Sign), not rr_allows(Op,Sign).
rr_is(C,N,Run,G,false) :- rr_sides(C,N,Run,G,none,Op,W).

% --- The shares of an aggregate
% rr_shares(C,N,Run,X,List) has the cells that the aggregate X keeps after cell N, newest first. Each
% is share(T, (Key, Condition, Value), Weight), with a Key and a Condition as a witness has. Weight is
% 0 until the window opens, and then the number of cells that the share stands for.
rr_shares(C,N-1,continues,X,nil) :- rr_first(C,N), rr_aggregate(X).

rr_offered(C,N,Run,X,Key,Right,Term,L) :-
    rr_offer(C,N,X,Key,Right,Term), rr_shares(C,N-1,continues,X,L), rr_run(Run).
rr_ask(C,N,Run,Right) :- rr_offered(C,N,Run,X,Key,Right,Term,L).
rr_selected(C,N,Run,X,Key,A,Term,L) :- rr_offered(C,N,Run,X,Key,Right,Term,L), rr_is(C,N,Run,Right,A).
rr_want(C,N,Run,Term) :- rr_selected(C,N,Run,X,Key,A,Term,L), A != false.
rr_with_cell(C,N,Run,X,L) :- rr_selected(C,N,Run,X,Key,false,Term,L).
rr_with_cell(C,N,Run,X,L) :- rr_selected(C,N,Run,X,Key,A,Term,L), A != false, rr_has(C,N,Run,Term,none).
rr_with_cell(C,N,Run,X,(share(T,(Key,A,V),0),L)) :-
    rr_selected(C,N,Run,X,Key,A,Term,L), A != false, rr_has(C,N,Run,Term,V), V != none,
    rr_bound(X,Clock,Low,High), rr_now(C,N,Clock,T).
rr_age(C,N,X,From,To,L) :- rr_with_cell(C,N,Run,X,L), rr_window(C,N,X,From,To).
rr_shares(C,N,Run,X,Kept) :- rr_with_cell(C,N,Run,X,L), rr_aged(C,N,X,L,Kept).

% Ageing drops the shares that have left the window. A share that enters it takes the place and the
% weight of an older one with the same key, condition and value.
rr_age(C,N,X,From,To,L) :- rr_age(C,N,X,From,To,(share(T,Id,W),L)), From <= T.
rr_aged(C,N,X,nil,nil) :- rr_age(C,N,X,From,To,nil).
rr_aged(C,N,X,(S,L),nil) :- rr_age(C,N,X,From,To,(S,L)), S = share(T,Id,W), T < From.
rr_aged(C,N,X,(S,L),(S,Kept)) :- rr_age(C,N,X,From,To,(S,L)), S = share(T,Id,0), T > To, rr_aged(C,N,X,L,Kept).
rr_aged(C,N,X,(S,L),(S,Kept)) :-
    rr_age(C,N,X,From,To,(S,L)), S = share(T,Id,W), W > 0, From <= T, rr_aged(C,N,X,L,Kept).
rr_opens(C,N,X,(S,L),T,Id,Kept) :-
    rr_age(C,N,X,From,To,(S,L)), S = share(T,Id,0), From <= T, T <= To, rr_aged(C,N,X,L,Kept).
rr_absorb(Id,L) :- rr_opens(C,N,X,Old,T,Id,L).
rr_aged(C,N,X,Old,(share(T,Id,W+1),Kept)) :- rr_opens(C,N,X,Old,T,Id,L), rr_absorbed(Id,L,W,Kept).

rr_absorb(Id,L) :- rr_absorb(Id,(share(T,Other,W),L)), Other != Id.
rr_absorbed(Id,nil,0,nil) :- rr_absorb(Id,nil).
rr_absorbed(Id,(S,L),W,L) :- rr_absorb(Id,(S,L)), S = share(T,Id,W).
rr_absorbed(Id,(S,L),W,(S,Kept)) :- rr_absorb(Id,(S,L)), S = share(T,Other,Own), Other != Id, rr_absorbed(Id,L,W,Kept).

% --- The value of tally(Reducer, Key, Enough)
% rr_tally(Query, Total, Seen, List) goes on through the list. Seen has the values that distinct has met.
rr_ask(C,N,Run,goal(X,V)) :- rr_want(C,N,Run,goal(X,V)).
rr_tally(query(C,N,Run,goal(X,V),Reducer,Key,Enough),0,nil,L) :-
    rr_form(C,N,Run,goal(X,V),tally(Reducer,Key,Enough)), rr_shares(C,N,Run,X,L).
rr_has(C,N,Run,G,(Total,1)) :- rr_tally(query(C,N,Run,G,Reducer,Key,Enough),Total,Seen,nil).
rr_has(C,N,Run,G,(Total,1)) :- rr_tally(query(C,N,Run,G,Reducer,Key,Enough),Total,Seen,L), Total >= Enough.
rr_next_share(Q,Total,Seen,G,Key,S,L) :-
    rr_tally(Q,Total,Seen,(S,L)), Q = query(C,N,Run,G,Reducer,Key,Enough), Total < Enough.
rr_tally(Q,Total,Seen,L) :- rr_next_share(Q,Total,Seen,G,Key,share(T,(Other,A,V),W),L), Other != Key.
rr_tally(Q,Total,Seen,L) :- rr_next_share(Q,Total,Seen,G,Key,share(T,Id,0),L).
rr_weigh(Q,Total,Seen,G,A,V,W,L) :- rr_next_share(Q,Total,Seen,G,Key,share(T,(Key,A,V),W),L), W > 0.
rr_meet(G,A) :- rr_weigh(Q,Total,Seen,G,A,V,W,L).
rr_met(G,true,true) :- rr_meet(G,true).
rr_tally(Q,Total,Seen,L) :- rr_weigh(Q,Total,Seen,G,A,V,W,L), rr_met(G,A,B), B != true.
rr_counts(Reducer,Q,Total,Seen,V,W,L) :-
    rr_weigh(Q,Total,Seen,G,A,V,W,L), rr_met(G,A,true), Q = query(C,N,Run,G,Reducer,Key,Enough).
