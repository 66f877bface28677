-- Names and official codes, as typed, to taxa. docs/species.md has the rules and spells out the files' sources.
-- needs: fia_species
--
-- _gistools.taxa         one row for each accepted species, each genus, and the three kinds of unidentified tree
-- _gistools.taxon(name)  that row as a struct; NULL if the genus is unknown. An epithet that no list has gives
--                        the genus's row with `_species` set to the binomial.
--
-- `_spcd` is the taxon's own FIA code (for a genus, that of its `spp.` row), else NULL. `_wood_sg` is the taxon's own,
-- else that of its genus's `spp.` row, else NULL. `_jenkins_group` is never NULL: the taxon's own, else its genus's.
CREATE OR REPLACE TABLE _gistools.taxa AS
WITH _genera AS (
    SELECT
        _listed.*,
        _fia._wood_sg
    FROM
        read_csv(
            getvariable('_gistools_parameters') || '/taxa_genera.csv', header = true, auto_detect = false,
            columns = {
                '_genus': 'VARCHAR', '_family': 'VARCHAR', '_old_family': 'VARCHAR', '_division': 'VARCHAR',
                '_wood_class': 'VARCHAR', '_spcd': 'INTEGER', '_jenkins_group': 'INTEGER', '_is_tropical': 'BOOLEAN',
                '_source': 'VARCHAR'
            }
        ) AS _listed
    LEFT JOIN _gistools.fia_species AS _fia ON _listed._spcd = _fia._spcd
),

_members AS (
    SELECT
        _genus,
        _genus || ' ' || _epithet AS _species,
        _spcd
    FROM read_csv(
        getvariable('_gistools_parameters') || '/taxa_species.csv', header = true, auto_detect = false,
        columns = { '_genus': 'VARCHAR', '_epithet': 'VARCHAR', '_spcd': 'INTEGER', '_source': 'VARCHAR' }
    )
    UNION ALL
    SELECT
        _genus,
        null AS _species,
        _spcd
    FROM _genera
)

SELECT
    coalesce(_members._species, _genera._genus) AS _taxon,
    _members._species,
    _genera._genus,
    _genera._family,
    coalesce(_genera._old_family, _genera._family) AS _old_family,
    _genera._division,
    _genera._wood_class,
    _members._spcd,
    coalesce(_fia._jenkins_group, _genera._jenkins_group) AS _jenkins_group,
    coalesce(_fia._is_woodland, _genera._jenkins_group = 10) AS _is_woodland,
    coalesce(_fia._wood_sg, _genera._wood_sg) AS _wood_sg,
    _genera._is_tropical
FROM _members
INNER JOIN _genera ON _members._genus = _genera._genus
LEFT JOIN _gistools.fia_species AS _fia ON _members._spcd = _fia._spcd
UNION ALL BY NAME
SELECT
    _taxon,
    if(_wood_class = 'softwood', 'gymnosperm', 'angiosperm') AS _division,
    if(_taxon = 'Unidentified', null, _wood_class) AS _wood_class,
    _spcd,
    _jenkins_group,
    _is_woodland,
    _wood_sg,
    false AS _is_tropical
FROM _gistools.fia_species
WHERE starts_with(_taxon, 'Unidentified');

-- A key is a name in lower case, with only its unaccented letters and digits; an NFI code keeps its dots.
-- A common name that fits several taxa points to what they share, or to NULL if that is nothing.
CREATE OR REPLACE TABLE _gistools.taxon_names AS
SELECT * EXCLUDE (_source)
FROM read_csv(
    getvariable('_gistools_parameters') || '/taxa_names.csv', header = true, auto_detect = false,
    columns = {
        '_key': 'VARCHAR', '_spelling': 'VARCHAR', '_taxon': 'VARCHAR', '_kind': 'VARCHAR',
        '_alternatives': 'VARCHAR', '_source': 'VARCHAR'
    }
)
UNION ALL BY NAME
SELECT
    lower(replace(replace(_taxon, ' ', ''), '-', '')) AS _key,
    _taxon,
    CASE WHEN _genus IS null THEN 'unidentified' WHEN _species IS null THEN 'genus' ELSE 'scientific name' END AS _kind
FROM _gistools.taxa;

CREATE OR REPLACE MACRO _gistools.name_key(_words) AS regexp_replace(_words, '[^a-z0-9]', '', 'g');

-- The words by which a name says that the tree was not identified, in English and French.
CREATE OR REPLACE MACRO _gistools.unidentified_pattern() AS
'\b(unk|unkn|unknown|unid|unident|unidentified|undet|undetermined|indet|indeterminate|indeterminee?s?|inconnue?s?'
|| '|not identified|non identifiee?s?)\d*\b';

-- The parts of a name that may be scientific: `_head` is its first word, `_epithet` may be a hybrid's formula.
CREATE OR REPLACE MACRO _gistools.name_parts(_name) AS TABLE
SELECT
    _as_typed,
    _whole,
    _bare,
    _part._head,
    _part._hybrid_sign,
    -- A choice between two epithets, or a cross with an unnamed parent, leaves only the genus.
    CASE
        WHEN _part._next IN ('', 'spp', 'ssp', 'spec', 'species', 'aff', 'sect', 'hybrid', 'tree', 'and') THEN null
        WHEN regexp_matches(_part._next, _gistools.unidentified_pattern()) THEN null
        WHEN regexp_matches(_part._rest, '^(/|(or|ou|and) |x$|x ?unknown|hybrid)') THEN null
        ELSE _part._next || regexp_replace(
            regexp_extract(' ' || replace(_part._rest, _part._head || ' ', ''), ' x ([a-z][. ]+)?[a-z]+'),
            ' x [a-z][. ]+', ' x '
        )
    END AS _epithet,
    regexp_extract(_part._rest, '^(?:.*\b(?:var|ssp|subsp)[. ]+)?([a-z]+)', 1) AS _variety
FROM (
    SELECT
        *,
        regexp_extract(
            _bare, '^([a-z]+)(?:$|[ .,]+(x )?(?:([a-z][a-z-]{2,})(?:$|[ ,;]+(.*)))?)',
            ['_head', '_hybrid_sign', '_next', '_rest']
        ) AS _part
    FROM (
        SELECT
            *,
            regexp_replace(_whole, ' ?\(.*?\)|\bcf\b\.? ?|\?|^x ', '', 'g') AS _bare
        FROM (
            SELECT
                _as_typed,
                trim(regexp_replace(lower(strip_accents(_as_typed)), ' ?× ?', ' x ', 'g')) AS _whole
            FROM (SELECT trim(regexp_replace(_name::VARCHAR, '[\s\pZ_]+', ' ', 'g')) AS _as_typed)
        )
    )
);

-- What a name may mean: rows of `_gistools.taxon_names`, of which the lowest `_rank` is right.
CREATE OR REPLACE MACRO _gistools.name_matches(_name) AS TABLE
SELECT
    _readings._reading._rank,
    if(_names._kind = 'genus', _readings._hybrid_sign || _readings._epithet, null) AS _unlisted_epithet,
    _names.*
FROM (
    SELECT
        _hybrid_sign,
        _epithet,
        unnest([
            -- 318, 0318 and 318.0 are one code.
            { '_rank': 1, '_key': regexp_extract(_whole, '^0*(\d+)(\.0*)?$', 1), '_kinds': ['FIA code'] },
            -- The few symbols that spell a word (PANDA) are keyed in capitals.
            { '_rank': 2, '_key': _as_typed, '_kinds': ['PLANTS symbol'] },
            -- ACER SAC is a code from two columns, but Acer sac is only an abbreviation.
            {
                '_rank': 3, '_key': if(_as_typed = upper(_as_typed), replace(_whole, ' ', '.'), _whole),
                '_kinds': ['NFI code']
            },
            { '_rank': 4, '_key': _whole, '_kinds': ['PLANTS symbol'] },
            { '_rank': 5, '_key': _gistools.name_key(_whole), '_kinds': null },
            { '_rank': 6, '_key': _gistools.name_key(_head || _epithet || _variety), '_kinds': ['synonym'] },
            { '_rank': 7, '_key': _gistools.name_key(_head || _epithet), '_kinds': ['scientific name', 'synonym'] },
            -- Oak, red (dead).
            {
                '_rank': 8, '_key': _gistools.name_key(regexp_replace(_bare, '(.+),(.+)', '\2\1')),
                '_kinds': ['common name']
            },
            -- Unknown oaks, oak sp. 2.
            {
                '_rank': 9,
                '_key': _gistools.name_key(regexp_replace(
                    _bare, _gistools.unidentified_pattern() || '|\b(spp?|species|trees?|other|dead)\d*\b|\d', '', 'g'
                )),
                '_kinds': ['common name', 'genus', 'family']
            },
            { '_rank': 10, '_key': _gistools.name_key(rtrim(_bare, 's')), '_kinds': ['common name'] },
            { '_rank': 11, '_key': _head, '_kinds': ['genus', 'family'] },
            {
                '_rank': 12, '_key': if(regexp_matches(_whole, _gistools.unidentified_pattern()), 'unidentified', null),
                '_kinds': null
            }
        ]) AS _reading
    FROM _gistools.name_parts(_name)
) AS _readings
INNER JOIN _gistools.taxon_names AS _names ON _readings._reading._key = _names._key
WHERE coalesce(
    list_contains(_readings._reading._kinds, _names._kind), _names._kind NOT IN ('FIA code', 'PLANTS symbol')
);

-- One subquery, so that DuckDB does all of this once for each distinct name.
CREATE OR REPLACE MACRO _gistools.taxon(_name) AS (
    SELECT
        arg_min_null(
            if(_taxon_row._taxon IS null, null, struct_update(
                _taxon_row, _species := coalesce(_taxon_row._species, _taxon_row._genus || ' ' || _match._unlisted_epithet)
            )),
            _match._rank
        )
    FROM _gistools.name_matches(_name) AS _match
    LEFT JOIN _gistools.taxa AS _taxon_row ON _match._taxon = _taxon_row._taxon
);
