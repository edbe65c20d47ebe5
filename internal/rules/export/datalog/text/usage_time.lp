%
% Each cell needs a fact time(Case, Cell, Time), and times never decrease. A Time is one of
%
%   90                                      seconds
%   ms(1500)                                milliseconds
%   utc(2024,3,1, 12,30,5)                  a date and a time of day, in the years 1 to 9999
%   utc(2024,3,1, 12,30,5, 250000000)       the same with nanoseconds
%
% The first two count from 1970 and lie between -999999 and 999999, as clingo's integers wrap.
