% count adds up the weights.
rr_tally(Q,Total+W,Seen,L) :- rr_counts(count,Q,Total,Seen,V,W,L).

% distinct counts a value that it has not seen.
rr_search(V,Seen) :- rr_counts(distinct,Q,Total,Seen,V,W,L).
rr_search(V,Seen) :- rr_search(V,(Other,Seen)), Other != V.
rr_found(V,nil,false) :- rr_search(V,nil).
rr_found(V,(V,Seen),true) :- rr_search(V,(V,Seen)).
rr_found(V,(Other,Seen),B) :- rr_search(V,(Other,Seen)), Other != V, rr_found(V,Seen,B).
rr_tally(Q,Total,Seen,L) :- rr_counts(distinct,Q,Total,Seen,V,W,L), rr_found(V,Seen,true).
rr_tally(Q,Total+1,(V,Seen),L) :- rr_counts(distinct,Q,Total,Seen,V,W,L), rr_found(V,Seen,false).

% lone(F) is the value of a field as it is, for distinct to tell from others.
rr_has(C,N,Run,lone(F),V) :- rr_want(C,N,Run,lone(F)), rr_field(C,N,F,V).

% operand(F) is the number in a field.
rr_want(C,N,Run,fraction(V)) :- rr_want(C,N,Run,operand(F)), rr_field(C,N,F,V).
rr_has(C,N,Run,operand(F),W) :- rr_want(C,N,Run,operand(F)), rr_field(C,N,F,V), rr_has(C,N,Run,fraction(V),W).

% fraction(V) is the number that rr_field/4 gives as V. That must have at most six digits.
rr_has(C,N,Run,fraction(none),none) :- rr_want(C,N,Run,fraction(none)).
rr_has(C,N,Run,fraction((0,0)),(0,1)) :- rr_want(C,N,Run,fraction((0,0))).
rr_convert(C,N,V) :- rr_want(C,N,Run,fraction(V)), V != none, V != (0,0).
rr_digits(V,Sign*M/10**Zeros,E+Zeros) :-
    rr_convert(C,N,V), V = (Sign,((0,E),M,"")), Zeros = 0..5, M \ 10**Zeros = 0, M \ 10**(Zeros+1) != 0.
rr_factors(V,apply(times,given((M,1)),given((10**E,1)))) :- rr_digits(V,M,E), 0 <= E, E <= 9.
rr_factors(V,apply(times,given((M,1)),given((1,10**(-E))))) :- rr_digits(V,M,E), -9 <= E, E < 0.
rr_want(C,N,Run,Product) :- rr_want(C,N,Run,fraction(V)), rr_factors(V,Product).
rr_has(C,N,Run,fraction(V),W) :- rr_want(C,N,Run,fraction(V)), rr_factors(V,Product), rr_has(C,N,Run,Product,W).
rr_stuck(C,N) :- rr_convert(C,N,V), not rr_factors(V,_).

% apply(Op,A,B) is arithmetic. rr_cross(Task,P,Q,R) says that the result is (P + Q) / R, where each
% of the three is a pair of factors. A product has to be below 2^30, so that no sum wraps.
rr_want(C,N,Run,(A;B)) :- rr_want(C,N,Run,apply(Op,A,B)).
rr_applied(C,N,Run,apply(Op,A,B),(Op,V,W)) :-
    rr_want(C,N,Run,apply(Op,A,B)), rr_has(C,N,Run,A,V), rr_has(C,N,Run,B,W).
rr_task(Task) :- rr_applied(C,N,Run,Term,Task).
rr_has(C,N,Run,Term,V) :- rr_applied(C,N,Run,Term,Task), rr_result(Task,V).
rr_result((Op,none,W),none) :- rr_task((Op,none,W)).
rr_result((Op,V,none),none) :- rr_task((Op,V,none)).
rr_multiply(P; Q; R) :- rr_cross(Task,P,Q,R).
rr_product((A,0),0) :- rr_multiply((A,0)).
rr_scale(A,B) :- rr_multiply((A,B)), B != 0.
rr_product((A,B),A*B) :- rr_scale(A,B), |A| <= 1073741823/|B|.
rr_unreduced(Task,X+Y,Z) :- rr_cross(Task,P,Q,R), rr_product(P,X), rr_product(Q,Y), rr_product(R,Z).
rr_euclid(X,Z,|X|,Z) :- rr_unreduced(Task,X,Z).
rr_euclid(X,Z,B,A\B) :- rr_euclid(X,Z,A,B), B > 0.
rr_result(Task,(X/D,Z/D)) :- rr_unreduced(Task,X,Z), rr_euclid(X,Z,D,0).
rr_stuck(C,N) :- rr_applied(C,N,Run,Term,Task), not rr_result(Task,_).
#show overflow/2.
overflow(C,N) :- rr_stuck(C,N), N = #min { M : rr_stuck(C,M) }.
{ rr_second_answer } :- overflow(_,_).

% plus
rr_cross(Task,(A,D),(C,B),(B,D)) :- rr_task(Task), Task = (plus,(A,B),(C,D)).

% minus
rr_cross(Task,(A,D),(-C,B),(B,D)) :- rr_task(Task), Task = (minus,(A,B),(C,D)).

% times
rr_cross(Task,(A,C),(0,0),(B,D)) :- rr_task(Task), Task = (times,(A,B),(C,D)).

% over gives none for a division by zero.
rr_cross(Task,(A,D),(0,0),(B,C)) :- rr_task(Task), Task = (over,(A,B),(C,D)), C > 0.
rr_cross(Task,(-A,D),(0,0),(B,-C)) :- rr_task(Task), Task = (over,(A,B),(C,D)), C < 0.
rr_result(Task,none) :- rr_task(Task), Task = (over,V,(0,1)).

% absolute is the size of its second operand.
rr_result(Task,(|C|,D)) :- rr_task(Task), Task = (absolute,V,(C,D)).

% order has the sign of the difference.
rr_cross(Task,(A,D),(-C,B),(1,1)) :- rr_task(Task), Task = (order,(A,B),(C,D)).
