% Checks each case(Template, Goal, Expected) of another file. Expected lists the
% solutions, or is error(Formal), or ball(Term) for any other exception.

report(Count, Wrong) :-
    findall(case(T, G, E), case(T, G, E), Cases),
    length(Cases, Count),
    findall(wrong(G, got(Got)),
            ( member(case(T, G, E), Cases), outcome(T, G, Got), \+ variant(Got, E) ),
            Wrong).

outcome(Template, Goal, Outcome) :-
    catch(findall(Template, Goal, Outcome), Ball,
          ( Ball = error(Formal, _) -> Outcome = error(Formal) ; Outcome = ball(Ball) )).

variant(A, B) :- copy_term(A, C), subsumes_term(C, B), subsumes_term(B, C).

% Sorts and keeps duplicates.
sorted(List, Sorted) :-
    findall(X-0, member(X, List), Pairs), keysort(Pairs, Ordered), findall(X, member(X-0, Ordered), Sorted).
