-- One row per bill or estimate of the property that touches the year, with the part of it that counts.
with periods as (
    select
        'bill' as kind,
        account_id,
        utility,
        start_date,
        end_date,
        quantity,
        if(estimated, 'utility_estimate', 'actual') as basis,
        billed_quantity,
        billed_unit,
        source_file,
        source_row
    from bills
    where property_id = $property_id
    union all by name
    select
        'estimate' as kind,
        account_id,
        utility,
        start_date,
        end_date,
        quantity,
        basis,
        cause,
        source_year,
        method
    from estimates
    where property_id = $property_id
),

weighed as (
    select
        periods.*,
        (
            select
                coalesce(sum(shares.share * greatest(
                    least(periods.end_date, shares.end_date)
                    - greatest(periods.start_date, shares.start_date),
                    0
                )), 0)
            from shares
        ) as weighted_days
    from periods
    where periods.start_date < make_date($year + 1, 1, 1) and periods.end_date > make_date($year, 1, 1)
)

select
    kind,
    account_id,
    start_date,
    end_date - 1 as last_date,
    end_date - start_date as days,
    weighted_days,
    quantity,
    basis,
    utility = 'electricity' and quantity < 0 as is_export,
    if(is_export, 0, quantity * weighted_days / days) as counted_quantity,
    billed_quantity,
    billed_unit,
    source_file,
    source_row,
    cause,
    source_year,
    method
from weighed
order by account_id, start_date, source_file, source_row
