% A place on a clock, or a distance, is (Days, Seconds, Nanoseconds). These sort as the places do,
% and no part comes near 2^31. The clock of cells moves on by a nanosecond a cell.

#defined rr_bound/4.
#defined rr_now/4.

rr_counts_cells :- rr_bound(_,cells,_,_).
rr_now(C,N,cells,(0,0,0)) :- rr_first(C,N), rr_counts_cells.
rr_now(C,N,cells,(D+(S+Carry)/86400, (S+Carry)\86400, (F+1)\1000000000)) :-
    rr_now(C,N-1,cells,(D,S,F)), rr_cell(C,N), Carry = (F+1)/1000000000.

% With N for this cell's place and [l,u] for the bound of node X, From is N - u and To is N - l.
% So the window of a goal that started at T is open if From <= T <= To.
rr_window(C,N,X,From,To) :- rr_edge(C,N,X,high,From), rr_edge(C,N,X,low,To).

rr_distance(X,Clock,low,Low; X,Clock,high,High) :- rr_bound(X,Clock,Low,High).
rr_edge(C,N,X,End,#inf) :- rr_now(C,N,Clock,T), rr_distance(X,Clock,End,endless).
rr_edge(C,N,X,End,(D-Days-Day, S-Seconds-Second+Day*86400, F-Nanos+Second*1000000000)) :-
    rr_now(C,N,Clock,(D,S,F)), rr_distance(X,Clock,End,(Days,Seconds,Nanos)),
    Second = (Nanos-F+999999999)/1000000000, Day = (Seconds+Second-S+86399)/86400. % borrowed
