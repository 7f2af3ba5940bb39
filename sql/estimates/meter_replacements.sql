-- One row per meter whose bills stop and the next like meter whose bills start.
with old_meter as (
    select
        *,
        billed_to - $replacement_overlap_days as replaceable_from,
        life_to - $replacement_overlap_days as closing_from,
        life_to + $replacement_overlap_days as closing_to
    from lives
),

successions as (
    select
        old_meter.account_id as old_account_id,
        new_meter.account_id as new_account_id,
        new_meter.billed_from as replaced_on,
        old_meter.is_closed,
        old_meter.is_closed
        and new_meter.billed_from between old_meter.closing_from and old_meter.closing_to as closes_then,
        count(*) over (partition by old_meter.account_id) as later_meters
    from old_meter
    inner join lives as new_meter
        on
            old_meter.property_id = new_meter.property_id
            and old_meter.utility = new_meter.utility
            and old_meter.is_submeter = new_meter.is_submeter
    where
        new_meter.billed_from > old_meter.billed_from
        and new_meter.billed_to > old_meter.billed_to
        and new_meter.billed_from >= old_meter.replaceable_from
        -- Another payer's meter is a successor only if it takes over on the very day.
        and (old_meter.is_landlords = new_meter.is_landlords or old_meter.billed_to = new_meter.billed_from)
        and coalesce(old_meter.space = new_meter.space, true)
        and old_meter.load is not distinct from new_meter.load
    qualify rank() over (partition by old_meter.account_id order by new_meter.billed_from) = 1
)

select
    old_account_id,
    new_account_id,
    replaced_on
from successions
-- Where the register closes a meter for each new one, another that stops then is only late.
qualify is_closed or count(*) filter (where closes_then) over (partition by new_account_id) < later_meters
