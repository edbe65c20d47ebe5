
% The past of a cell pairs each O, S and count with witnesses(Early, Open): the cells so far where
% its operand could hold, before their window opens and within it. A witness is
%
%     witness(T, Keys, Condition, Needed)
%
% Keys are the frozen values that it holds for, and Condition is what it asks of the others. It is
% dropped once Needed more witnesses outdo it. The past also has the truth of each large
% subformula, so that it is found only once.

% rr_recall(+Operators, +Before, +Cell, -Past): inner operators come first, as outer ones read them.
rr_recall([], _, cell(_, _, Past), Past).
rr_recall([Operator|Operators], Before, Cell, Past) :-
    rr_recalled(Operator, Before, Cell, Entry),
    Cell = cell(Run, Frames, Inner),
    rr_recall(Operators, Before, cell(Run, Frames, [Entry|Inner]), Past).

rr_recalled(settled(Name, Lag), _, Cell, Name-Truth) :-
    (   rr_back(Lag, Cell, Own), rr_settles(Name, Own) -> Truth = true ; Truth = false ).
rr_recalled(since(Name, Lag, Window, AtLeast), Before, Cell, Name-New) :-
    (   rr_member(Name-Kept, Before) -> Old = Kept ; Old = witnesses([], []) ),
    (   rr_back(Lag, Cell, Own) -> rr_witnesses(Old, Name, Window, AtLeast, Own, New)
    ;   New = Old
    ).
