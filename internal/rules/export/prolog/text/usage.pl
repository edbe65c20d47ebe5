% A trace is a list of cells. A cell lists the observations that hold in it, as atoms, and its
% time and its fields if a property reads them:   [request, at(5), id = 7, amount = '12.50']
% Observations and fields that no property mentions are passed over.
%
% A time is whole seconds, or ms(N), us(N), ns(N) or time(Seconds, Nanoseconds), in integers. It
% is less than 10^11 seconds from zero. A value is an atom or an integer; floats are not exact.
%
% The caller supplies a computed field under its term:   ['weekday(time)' = 5]   % if demands
% A cell that has a field of the term must have the computed field too; '' says that it is missing.   % if demands
%   % if demands
%   check(+Trace, -Verdict)         satisfied if every property is, else violated
%   check(?Name, +Trace, -Verdict)  the same for one property
%   start(-Monitor)                 a monitor of all properties, before the first cell
%   start(?Name, -Monitor)          the same for one property
%   step(+Monitor, +Cell, -Next, -Verdict)
%                                   satisfied or violated once no further cell can change it; until
%                                   then presumably_satisfied or presumably_violated
%   tick(+Monitor, +Time, -Next, -Verdict)
%                                   the same, on the news that no cell will come before Time
%   still_owed(+Monitor, ?Name, -Obligation)
%                                   each thing that a property asks of the cells to come
%   failed_obligation(+Monitor, ?Name, -Obligation)
%                                   each obligation whose failure made a property violated
%
% An obligation is obligation(Formula, Values), or any_of or all_of a list of obligations.
% Every other predicate is private.
