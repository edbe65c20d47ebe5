
:- use_module(library(chr)).
:- chr_option(debug, off).
:- chr_option(optimize, full).
:- chr_option(guard_simplification, off).
:- chr_option(check_impossible_rules, off).
