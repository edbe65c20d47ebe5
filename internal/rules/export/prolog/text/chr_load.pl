% Load it with   swipl FILE   and ask, for instance,
