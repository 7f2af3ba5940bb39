-- One row per entity and property that it held in the year, unless gresb_assets.csv gives that row.
with dates as (
    select
        property_id,
        min(data_from) filter (where topic = 'energy') as en_data_from,
        max(data_to) filter (where topic = 'energy') as en_data_to,
        min(data_from) filter (where topic = 'water') as wat_data_from,
        max(data_to) filter (where topic = 'water') as wat_data_to,
        min(data_from) filter (where topic = 'waste') as was_data_from,
        max(data_to) filter (where topic = 'waste') as was_data_to
    from figures
    group by property_id
),

waste_routes as (
    select
        property_id,
        json_object(
            'was_pabs_lf', round(100 * sum(if(utility = 'waste_landfill', amount, 0)) / sum(amount), 6),
            'was_pabs_wte', round(100 * sum(if(utility = 'waste_to_energy', amount, 0)) / sum(amount), 6),
            'was_pabs_rec',
            round(100 * sum(if(utility in ('waste_recycled', 'waste_composted'), amount, 0)) / sum(amount), 6)
        )::varchar as other_fields
    from placed_accounts
    where topic = 'waste' and amount > 0 and not is_submeter
    group by property_id
),

-- GRESB has one period of works a year.
this_years_works as (
    select
        property_id,
        if(bool_or(kind = 'new_construction'), 'New Construction Project', 'Major Renovation Project')
            as ncmr_status,
        min(greatest(start_date, make_date($year, 1, 1))) as ncmr_from,
        max(least(end_date, make_date($year, 12, 31))) as ncmr_to
    from works
    where greatest(start_date, make_date($year, 1, 1)) <= least(end_date, make_date($year, 12, 31))
    group by property_id
),

not_given as (
    select * from held
    where not exists (
        select 1 from gresb_given_assets as given
        where given.entity_id = held.entity_id and given.partners_id = held.property_id
    )
)

select
    $year as year,
    not_given.entity_id,
    property_id as partners_id,
    properties.name,
    coalesce(upper(properties.gresb_type), property_types.property_type_code) as property_type_code,
    properties.country,
    properties.region as state_province,
    layouts.size_m2,
    properties.gav / 1e6 as gav_millions,
    not_given.ownership_share,
    not_given.ownership_from,
    not_given.ownership_to,
    coalesce(this_years_works.ncmr_status, 'Standing Investment') as ncmr_status,
    this_years_works.ncmr_from,
    this_years_works.ncmr_to,
    layouts.whole_building,
    layouts.tenant_ctrl,
    layouts.is_guess,
    layouts.common_m2,
    layouts.shared_m2,
    layouts.tenant_landlord_m2,
    layouts.tenant_tenant_m2,
    dates.en_data_from,
    dates.en_data_to,
    dates.wat_data_from,
    dates.wat_data_to,
    dates.was_data_from,
    dates.was_data_to,
    waste_routes.other_fields,
    'bills' as origin,
    properties.source_file,
    properties.source_row
from not_given
inner join properties using (property_id)
inner join layouts using (property_id)
left join dates using (property_id)
left join waste_routes using (property_id)
left join this_years_works using (property_id)
inner join property_types on properties.asset_class = property_types.default_for_asset_class
