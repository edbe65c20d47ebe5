% Load it with   swipl FILE   or   gprolog --consult-file FILE   and ask, for instance,
