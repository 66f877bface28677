-- Forms whose published parts do not simply add up. Each turns what its equations gave into parts that do.

-- The total is the best-fitted equation, so the stem, branches and foliage share it in their own proportions.
CREATE OR REPLACE MACRO _gistools.scaled_terms(_workings, _given) AS {
    'main': _given.main / (1 + _given.branch + _given.foliage),
    'bark': null::DOUBLE,
    'branch': _given.main * _given.branch / (1 + _given.branch + _given.foliage),
    'foliage': _given.main * _given.foliage / (1 + _given.branch + _given.foliage),
    'has_branch_model': true
};

-- The crown's equation holds the foliage.
CREATE OR REPLACE MACRO _gistools.crown_terms(_workings, _given) AS {
    'main': _given.main,
    'bark': _given.bark,
    'branch': _given.branch - least(_given.branch, _given.foliage),
    'foliage': least(_given.branch, _given.foliage),
    'has_branch_model': true
};
