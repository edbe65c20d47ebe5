#defined time/3.

rr_written_time(T) :- time(C,N,T).
rr_written_time(T) :- tick(C,N,T).

% rr_time(Written, Place). Division rounds towards zero, so a time is first moved on by 12 days.
rr_milliseconds(S,S*1000) :- rr_written_time(S), -999999 <= S, S <= 999999.
rr_milliseconds(ms(M),M) :- rr_written_time(ms(M)), -999999 <= M, M <= 999999.
rr_time(T,(Moved/86400000-12, Moved/1000\86400, Moved\1000*1000000)) :-
    rr_milliseconds(T,M), Moved = M+12*86400000.

rr_utc(T,Y,M,D,H,Min,S,0) :- rr_written_time(T), T = utc(Y,M,D,H,Min,S).
rr_utc(T,Y,M,D,H,Min,S,F) :- rr_written_time(T), T = utc(Y,M,D,H,Min,S,F).
rr_time(T,(First+D-1, H*3600+Min*60+S, F)) :-
    rr_utc(T,Y,M,D,H,Min,S,F), rr_month(Y,M,First,Length), 1 <= D, D <= Length,
    0 <= H, H < 24, 0 <= Min, Min < 60, 0 <= S, S < 60, 0 <= F, F < 1000000000.

rr_written_month(Y,M) :- rr_utc(T,Y,M,D,H,Min,S,F), 1 <= Y, Y <= 9999, 1 <= M, M <= 12.
rr_month(Y,M,First,Next-First) :- rr_month_start(Y,M,0,First), rr_month_start(Y,M,1,Next).
% Years are counted from March here, which puts the leap day last.
rr_month_start(Y,M,Ahead,Year*365 + Year/4 - Year/100 + Year/400 + (Months\12*153+2)/5 - 719468) :-
    rr_written_month(Y,M), Ahead = 0..1, Months = Y*12+M+Ahead-3, Year = Months/12.

rr_cell_time(C,N,Place) :- time(C,N,T), rr_time(T,Place).
rr_tick_time(C,N,T,Place) :- tick(C,N,T), rr_time(T,Place).
rr_now(C,N,time,Place) :- rr_cell_time(C,N,Place).
rr_now(C,tick(N,T),time,Place) :- rr_tick_time(C,N,T,Place).

input_error(time(C,N,T), Advice) :- time(C,N,T), not rr_time(T,_), rr_time_advice(Advice).
input_error(tick(C,N,T), Advice) :- tick(C,N,T), not rr_time(T,_), rr_time_advice(Advice).
rr_time_advice("write seconds or ms(N) from -999999 to 999999, or a date as in utc(2024,3,1,12,30,5)").
input_error(cell(C,N), "give the cell a time") :- cell(C,N), not time(C,N,_).
input_error(cell(C,N), "give the cell just one time") :- rr_cell_time(C,N,A), rr_cell_time(C,N,B), A < B.
input_error(cell(C,N), "its time is before that of the cell before") :-
    rr_cell_time(C,N,Place), rr_cell_time(C,N-1,Before), Place < Before.
input_error(tick(C,N,T), "its time is before that of its cell") :-
    rr_tick_time(C,N,T,Place), rr_cell_time(C,N,Before), Place < Before.
input_error(tick(C,N,T), "the next cell comes before its time") :-
    rr_tick_time(C,N,T,Place), rr_cell_time(C,N+1,After), After < Place.
