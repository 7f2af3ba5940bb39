-- One row per entity and asset drawn. Each asset's lot depends on the seed, the year and its ids alone,
-- so adding an asset does not reshuffle the others.
with drawn as (
    select
        *,
        row_number() over (
            partition by entity_id
            order by sha256(concat_ws('|', $review_seed, year, entity_id, partners_id))
        ) as rank
    from gresb_assets
    where year = $year
    qualify rank <= ceil(round($review_share * count(*) over (partition by entity_id), 6))
),

outliers as (
    select
        entity_id,
        partners_id,
        count(*) as outliers
    from gresb_outliers
    where year = $year
    group by entity_id, partners_id
),

billed as (
    select
        property_id as partners_id,
        string_agg(account_id, ', ' order by account_id) as account_ids
    from gresb_accounts
    where year = $year and data_days > 0 and property_id in (select drawn.partners_id from drawn)
    group by property_id
)

select
    drawn.year as reporting_year,
    entity_id,
    drawn.rank,
    partners_id,
    drawn.name,
    drawn.property_type_code,
    coalesce(outliers.outliers, 0) as outliers,
    concat_ws(
        '; ',
        'Proof of floor area and ownership',
        if(drawn.origin = 'given', 'the records behind its figures', 'the bills of ' || billed.account_ids),
        if(drawn.ncmr_status <> 'Standing Investment', 'the dates of its works', null),
        if(outliers.outliers > 0, 'an explanation of each outlier', null)
    ) || '.' as evidence,
    drawn.source_file,
    drawn.source_row
from drawn
left join outliers using (entity_id, partners_id)
left join billed using (partners_id)
