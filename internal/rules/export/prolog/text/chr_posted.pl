
% SWI-Prolog takes minutes to compile thousands of CHR rules. So the Horn rules below are data,
% rr_rule(Property, Body, Head), posted as constraints that wait for one fact after another.
:- chr_constraint rr_waiting(+, +, +).

advance   @ rr_now(Fact) \ rr_waiting(Fact, Body, Head) <=> rr_post(Body, Head).

rr_post([], Head) :- rr_fire(Head).
rr_post([Fact|Body], Head) :- rr_waiting(Fact, Body, Head).

rr_fire(rr_now(Facts)) :- rr_all_hold(Facts).
rr_fire(rr_next(Facts)) :- rr_all_next(Facts).

rr_all_next([]).
rr_all_next([Fact|Facts]) :- rr_next(Fact), rr_all_next(Facts).

rr_post_rules(Property) :-
    findall(Body-Head, rr_rule(Property, Body, Head), Rules),
    rr_post_all(Rules).

rr_post_all([]).
rr_post_all([Body-Head|Rules]) :- rr_post(Body, Head), rr_post_all(Rules).
