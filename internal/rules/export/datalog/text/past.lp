% S, O and count look for cells in their window where the right operand held, and the left one ever
% since. rr_witnesses(C,N,X,List) has those that node X keeps after cell N, newest first. They are a
% list so that "there is none" can be derived, by reaching its end.
%
% A witness is witness(T, Key, Condition, Lives). The Key is key(Values, Left): the frozen values
% that the right operand fixes, and the left operand with those. Lives is early until the window
% opens. Then it is how many better witnesses it takes to make this one needless.

#defined rr_covers/3.

rr_witnesses(C,N-1,X,nil) :- rr_first(C,N), rr_needs(X,K).

% --- The value of since(Key, Right), where Right is false if this cell is not in the window
rr_ask(C,N,Run,Right) :- rr_form(C,N,Run,G,since(Key,Right)).
rr_lacks(C,N,Run,goal(X,V),Key,K-Found) :-
    rr_form(C,N,Run,goal(X,V),since(Key,Right)), rr_is(C,N,Run,Right,B), rr_bit(B,Found), rr_needs(X,K).
rr_bit(false,0; true,1).
rr_is(C,N,Run,G,true) :- rr_lacks(C,N,Run,G,Key,0).
rr_ask(C,N,Run,Left) :- rr_lacks(C,N,Run,G,key(Values,Left),K), K > 0.
rr_left_is(C,N,Run,G,key(Values,Left),K,B) :-
    rr_lacks(C,N,Run,G,key(Values,Left),K), K > 0, rr_is(C,N,Run,Left,B).
rr_is(C,N,Run,G,false) :- rr_left_is(C,N,Run,G,Key,K,false).

% rr_seek(Query, K, List) looks for K more witnesses.
rr_seek(query(C,N,Run,goal(X,V),Key,From,To),K,L) :-
    rr_left_is(C,N,Run,goal(X,V),Key,K,true), rr_before(C,N,X,From,To,L).
rr_before(C,N,X,From,To,L) :- rr_witnesses(C,N-1,X,L), rr_window(C,N,X,From,To).

rr_is(C,N,Run,G,true) :- rr_seek(query(C,N,Run,G,Key,From,To),0,L).
rr_is(C,N,Run,G,false) :- rr_seek(query(C,N,Run,G,Key,From,To),K,nil), K > 0.
rr_seek(Q,K,L) :-
    rr_seek(Q,K,(witness(T,Other,A,Lives),L)), K > 0, Q = query(C,N,Run,G,Key,From,To), Other != Key.
rr_seek(Q,K,L) :- rr_seek(Q,K,(witness(T,Key,A,Lives),L)), K > 0, Q = query(C,N,Run,G,Key,From,To), T < From.
rr_seek(Q,K,L) :- rr_seek(Q,K,(witness(T,Key,A,Lives),L)), K > 0, Q = query(C,N,Run,G,Key,From,To), T > To.
rr_try(Q,K,L,G,A) :-
    rr_seek(Q,K,(witness(T,Key,A,Lives),L)), K > 0, Q = query(C,N,Run,G,Key,From,To), From <= T, T <= To.
rr_meet(G,A) :- rr_try(Q,K,L,G,A).
rr_met(G,true,true) :- rr_meet(G,true).
rr_seek(Q,K-Found,L) :- rr_try(Q,K,L,G,A), rr_met(G,A,B), rr_bit(B,Found).

% --- The witnesses after a cell: those that it leaves, and the cell itself if Right can hold in it
rr_ask(C,N,continues,Right) :- rr_candidate(C,N,X,Key,Right).
rr_new(C,N,X,Key,A) :- rr_candidate(C,N,X,Key,Right), rr_is(C,N,continues,Right,A).
rr_kept(C,N,X,Kept) :- rr_before(C,N,X,From,To,L), rr_sifted(C,N,X,L,Kept).
rr_witnesses(C,N,X,L) :- rr_new(C,N,X,Key,false), rr_kept(C,N,X,L).
rr_witnesses(C,N,X,(witness(T,Key,A,early),L)) :-
    rr_new(C,N,X,Key,A), A != false, rr_kept(C,N,X,L), rr_stamp(C,N,X,T).
rr_stamp(C,N,X,T) :- rr_needs(X,K), rr_bound(X,Clock,Low,High), rr_now(C,N,Clock,T).

% Sifting drops those that have left the window, and those that the left operand breaks.
rr_sift(C,N,X,From,To,L) :- rr_before(C,N,X,From,To,L), rr_cell(C,N).
rr_sift(C,N,X,From,To,L) :- rr_sift(C,N,X,From,To,(W,L)).
rr_sifted(C,N,X,nil,nil) :- rr_sift(C,N,X,From,To,nil).
rr_ask(C,N,continues,Left) :- rr_sift(C,N,X,From,To,(witness(T,key(Values,Left),A,Lives),L)).
rr_judged(C,N,X,From,To,witness(T,key(Values,Left),A,Lives),L,B) :-
    rr_sift(C,N,X,From,To,(witness(T,key(Values,Left),A,Lives),L)), rr_is(C,N,continues,Left,B).
rr_sifted(C,N,X,(W,L),Kept) :- rr_judged(C,N,X,From,To,W,L,false), rr_sifted(C,N,X,L,Kept).
rr_sifted(C,N,X,(W,L),Kept) :-
    rr_judged(C,N,X,From,To,W,L,true), W = witness(T,Key,A,Lives), T < From, rr_sifted(C,N,X,L,Kept).
rr_sifted(C,N,X,(W,L),(W,Kept)) :-
    rr_judged(C,N,X,From,To,W,L,true), W = witness(T,Key,A,early), T > To, rr_sifted(C,N,X,L,Kept).
rr_sifted(C,N,X,(W,L),(W,Kept)) :-
    rr_judged(C,N,X,From,To,W,L,true), W = witness(T,Key,A,Lives), From <= T, Lives != early,
    rr_sifted(C,N,X,L,Kept).
rr_enters(C,N,X,(W,L),T,(Key,A,K,Lasting),Kept) :-
    rr_judged(C,N,X,From,To,W,L,true), W = witness(T,Key,A,early), From <= T, T <= To,
    rr_sifted(C,N,X,L,Kept), rr_entering(X,K,Lasting).
rr_entering(X,K,1) :- rr_needs(X,K), rr_bound(X,Clock,Low,endless).
rr_entering(X,K,0) :- rr_needs(X,K), rr_bound(X,Clock,Low,High), High != endless.

% --- Pruning
% A witness that enters the window takes a life from each older one that it covers. If the window
% has no end, each older one that is better takes one of its own.
rr_outdo(New,L) :- rr_enters(C,N,X,Old,T,New,L).
rr_sifted(C,N,X,Old,(witness(T,Key,A,Lives),Kept)) :-
    rr_enters(C,N,X,Old,T,(Key,A,K,Lasting),L), rr_outdone((Key,A,K,Lasting),L,Lives,Kept), Lives > 0.
rr_sifted(C,N,X,Old,Kept) :- rr_enters(C,N,X,Old,T,New,L), rr_outdone(New,L,Lives,Kept), Lives <= 0.

% rr_outdone(New, List, the lives that New has left, what is left of List)
rr_outdo(New,L) :- rr_outdo(New,(W,L)).
rr_outdone((Key,A,K,Lasting),nil,K,nil) :- rr_outdo((Key,A,K,Lasting),nil).
rr_outdone(New,(W,L),Lives,(W,Kept)) :-
    rr_outdo(New,(W,L)), New = (Key,A,K,Lasting), W = witness(T,Other,B,Own), Other != Key,
    rr_outdone(New,L,Lives,Kept).
rr_rival(New,W,L,A,B) :- rr_outdo(New,(W,L)), New = (Key,A,K,Lasting), W = witness(T,Key,B,Own).
rr_cover(A,B; B,A) :- rr_rival(New,W,L,A,B).
% rr_loses(New, W, List, what W loses, what New loses)
rr_loses(New,W,L,1,0) :- rr_rival(New,W,L,A,B), rr_covers(A,B,1).
rr_loses(New,W,L,0,Better*Lasting) :-
    rr_rival(New,W,L,A,B), New = (Key,A,K,Lasting), rr_covers(A,B,0), rr_covers(B,A,Better).
rr_outdone(New,(W,L),Lives-Lost,(witness(T,Key,B,Own-Taken),Kept)) :-
    rr_loses(New,W,L,Taken,Lost), W = witness(T,Key,B,Own), Own > Taken, rr_outdone(New,L,Lives,Kept).
rr_outdone(New,(W,L),Lives,Kept) :-
    rr_loses(New,W,L,1,0), W = witness(T,Key,B,1), rr_outdone(New,L,Lives,Kept).

% rr_covers(A,B,1) says that all frozen values which meet the condition B are sure to meet A.
rr_covers(true,B,1) :- rr_cover(true,B).
rr_covers(A,A,1) :- rr_cover(A,A).
