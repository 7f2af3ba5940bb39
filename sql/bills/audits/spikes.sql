-- One row per bill far above its season's use, or a power of ten away from it in either direction.
with measured as (
    select
        *,
        case
            when expected_daily > 0 then greatest(daily / expected_daily, expected_daily / daily)
        end as ratio,
        pow(10, round(log10(ratio))) as power_of_ten,
        coalesce(
            ratio >= $slip_ratio
            or power_of_ten > 1 and ratio / power_of_ten between 1 / $slip_tolerance and $slip_tolerance,
            false
        ) as is_slip
    from suspects
    where expected_daily is not null
)

select
    account_id,
    case when is_slip then 'unit_slip' else 'spike' end as finding,
    start_date,
    end_date,
    abs(daily - expected_daily) * days as quantity_at_stake,
    format(
        'The bill from {} to {} is {:,.1f} {}, where about {:,.1f} is usual for the season. ',
        start_date, end_date - 1, quantity, unit, expected_daily * days
    ) || case
        when is_slip
            then
                format(
                    'That is about {:,.0f} times too {}: check the unit and the decimal mark.',
                    power_of_ten, case when is_high then 'much' else 'little' end
                )
        else 'Check the reading.'
    end as message,
    source_file,
    source_row
from measured
where is_slip or is_high
