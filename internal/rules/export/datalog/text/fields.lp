% rr_field(C,N,Field,Value) has a value for each field that is read, text(Name) or number(Name). It
% is none if the field is missing, and else (Sign, Size). Sizes sort as the magnitudes do: that of a
% number is (Exponent, its first six digits, its other digits). Text has the sign 1, and is its own size.

#defined field/4.

rr_field(C,N,F,V) :- rr_present(C,N,F,V).
rr_field(C,N,F,none) :- rr_cell(C,N), rr_reads(F), not rr_present(C,N,F,_).
% A key under Y may look before the first cell.
rr_field(C,N-Back,F,none) :- rr_first(C,N), rr_lag(Lag), Back = 1..Lag, rr_reads(F).

rr_present(C,N,F,V) :- rr_given(C,N,F,V), V != none.
rr_named(Name) :- rr_reads(text(Name); number(Name)).
rr_written(C,N,Name,W) :- field(C,N,Name,W), rr_named(Name).
rr_written_value(W) :- rr_written(C,N,Name,W).
rr_given(C,N,text(Name),V) :- rr_written(C,N,Name,W), rr_text(W,V).
rr_given(C,N,number(Name),V) :- rr_written(C,N,Name,W), rr_number(W,V).

rr_text("",none).
rr_text(W,(1,W)) :- rr_written_value(W), W > "", not rr_is_decimal(W).
rr_is_decimal(decimal(M,E)) :- rr_written_value(decimal(M,E)).
rr_is_decimal(decimal(M,E,Rest)) :- rr_written_value(decimal(M,E,Rest)).

rr_number(nan,none; inf,(1,#sup); -inf,(-1,#sup)).
rr_short(M,M,0) :- rr_written_value(M), -999999 <= M, M <= 999999.
rr_short(W,M,E) :-
    rr_written_value(W), W = decimal(M,E), -999999 <= M, M <= 999999, -999999 <= E, E <= 999999.
rr_number(W,(0,0)) :- rr_short(W,0,E).
rr_number(W,(M/|M|,((0,E-Shift),|M|*10**Shift,""))) :-
    rr_short(W,M,E), Shift = 0..5, 10**(5-Shift) <= |M|, |M| < 10**(6-Shift).

% An exponent is held as (Billions, Rest), and a huge one is written so too.
rr_long(W,M,(0,E),Rest) :- rr_written_value(W), W = decimal(M,E,Rest), -999999 <= E, E <= 999999.
rr_long(W,M,(B,E),Rest) :-
    rr_written_value(W), W = decimal(M,(B,E),Rest),
    -1000000000 <= B, B <= 1000000000, -500000000 <= E, E < 500000000.
rr_number(W,(1,(E,M,Rest))) :- rr_long(W,M,E,Rest), 100000 <= M, M <= 999999, "" <= Rest, Rest < ":".
rr_number(W,(-1,(E,-M,Rest))) :- rr_long(W,M,E,Rest), -999999 <= M, M <= -100000, "" <= Rest, Rest < ":".

input_error(field(C,N,Name,W), "write the field's name in double quotes") :- field(C,N,Name,W), Name < "".
input_error(field(C,N,Name,W), "write text in double quotes, and a number from -999999 to 999999 or as in decimal(125,-1)") :-
    rr_written(C,N,Name,W), not rr_text(W,_), not rr_number(W,_).
input_error(field(C,N,Name,W), "== and != compare text, so give the value in double quotes") :-
    rr_written(C,N,Name,W), rr_number(W,_), rr_reads(text(Name)), not rr_given(C,N,text(Name),_).
input_error(field(C,N,Name,W), "< <= > and >= compare numbers, so give the value without quotes, or nan") :-
    rr_written(C,N,Name,W), rr_text(W,V), V != none, rr_reads(number(Name)), not rr_given(C,N,number(Name),_).
input_error(cell(C,N), ("give just one value for",F)) :- rr_given(C,N,F,A), rr_given(C,N,F,B), A < B.

% --- Comparisons
% A comparator is the set of the results that it accepts, as bits: 1 for less, 2 for equal, 4 for
% greater, and 8 for a frozen value that is missing.
rr_comparator("<",1; "==",2; "<=",3; ">",4; "!=",5; ">=",6).

rr_is(C,N,Run,G,false) :- rr_form(C,N,Run,G,compare(F,Op,Frozen)), rr_field(C,N,F,none).
rr_test(C,N,Run,G,Bits,V,Frozen) :-
    rr_form(C,N,Run,G,compare(F,Op,Frozen)), rr_present(C,N,F,V), rr_comparator(Op,Bits).
rr_compare(V,Frozen) :- rr_test(C,N,Run,G,Bits,V,Frozen).
rr_is(C,N,Run,G,B) :- rr_test(C,N,Run,G,Bits,V,Frozen), rr_order(V,Frozen,Bit), rr_accepts(Bits,Bit,B).

rr_accepts(Bits,Bit,true) :- Bits = 0..15, Bit = (1;2;4;8), Bits & Bit != 0.
rr_accepts(Bits,Bit,false) :- Bits = 0..15, Bit = (1;2;4;8), Bits & Bit = 0.

rr_order(V,none,8) :- rr_compare(V,none).
rr_order(V,V,2) :- rr_compare(V,V).
rr_order((S,A),(Z,B),1) :- rr_compare((S,A),(Z,B)), S < Z.
rr_order((S,A),(Z,B),4) :- rr_compare((S,A),(Z,B)), S > Z.
rr_order((S,A),(S,B),Bit) :- rr_compare((S,A),(S,B)), A < B, rr_smaller(S,Bit).
rr_order((S,A),(S,B),Bit) :- rr_compare((S,A),(S,B)), A > B, rr_smaller(-S,Bit).
rr_smaller(1,1; -1,4).
