-- One row per account with bills and stretch of its life without one. A `reason` means that it stays empty.
with ordered_bills as (
    select
        bills.account_id,
        bills.start_date,
        bills.is_delivery,
        lag(bills.is_delivery) over earlier as follows_delivery,
        max(bills.end_date) over earlier as covered_to
    from bills
    inner join lives on bills.account_id = lives.account_id
    where lives.may_have_gaps
    window earlier as (
        partition by bills.account_id order by bills.start_date, bills.end_date, bills.is_delivery
        rows between unbounded preceding and 1 preceding
    )
),

late_bills as (
    select
        lives.account_id,
        lives.billed_to,
        (lives.billed_to + interval 1 year)::date as overdue_from,
        least(lives.awaited_to, min(replacements.replaced_on)) as end_date
    from lives
    left join replacements on lives.account_id = replacements.old_account_id
    where lives.billed_to < lives.awaited_to and not lives.ends_with_delivery
    group by lives.account_id, lives.billed_to, lives.awaited_to
),

-- A change of share is not an acquisition: only each owner's first day is.
acquisitions as (
    select
        property_id,
        managed_from as acquired_on
    from properties
    union all
    select
        property_id,
        min(coalesce(start_date, date '0001-01-01')) as acquired_on
    from holdings
    group by property_id, entity_id
),

first_bills as (
    select
        account_id,
        property_id,
        life_from,
        billed_from,
        starts_with_delivery,
        billed_from - $same_start_days as brought_from,
        billed_from + $same_start_days as brought_to,
        -- A meter that joins others already billed is new, unless an acquisition brought it.
        brought_from
        > min(billed_from) over (partition by property_id, utility, is_landlords) as joins_others,
        brought_from <= min(billed_from) over (partition by property_id) as is_among_first
    from lives
),

late_starts as (
    select
        first_bills.account_id,
        first_bills.life_from,
        first_bills.billed_from,
        first_bills.starts_with_delivery,
        min(acquisitions.acquired_on) filter (
            where acquisitions.acquired_on > first_bills.life_from
            and (
                first_bills.is_among_first
                or first_bills.billed_from <= acquisitions.acquired_on + interval 1 year
            )
            and (
                not first_bills.joins_others
                or acquisitions.acquired_on between first_bills.brought_from and first_bills.brought_to
            )
        ) as acquired_on
    from first_bills
    inner join acquisitions on first_bills.property_id = acquisitions.property_id
    anti join replacements on first_bills.account_id = replacements.new_account_id
    where first_bills.billed_from > first_bills.life_from
    group by all
),

stretches as (
    select
        account_id,
        covered_to as start_date,
        start_date as end_date,
        'between_bills' as cause,
        null as reason
    from ordered_bills
    where covered_to < start_date and not is_delivery and not follows_delivery
    union all
    select
        account_id,
        billed_to as start_date,
        least(end_date, overdue_from) as end_date,
        'late_bill' as cause,
        null as reason
    from late_bills
    union all
    select
        account_id,
        overdue_from as start_date,
        end_date,
        'late_bill' as cause,
        'maybe_closed' as reason
    from late_bills
    union all
    select
        account_id,
        life_from as start_date,
        -- The wait for a first delivery is not a gap.
        if(starts_with_delivery, least(billed_from, acquired_on), billed_from) as end_date,
        'before_acquisition' as cause,
        null as reason
    from late_starts
    where acquired_on is not null
    union all
    select
        account_id,
        greatest(life_from, make_date($base_year, 1, 1)) as start_date,
        billed_from as end_date,
        'before_first_bill' as cause,
        'maybe_new' as reason
    from late_starts
    where acquired_on is null and not starts_with_delivery
)

select
    lives.account_id,
    lives.property_id,
    lives.utility,
    greatest(stretches.start_date, lives.life_from) as start_date,
    least(stretches.end_date, lives.life_to) as end_date,
    stretches.cause,
    stretches.reason
from stretches
inner join lives on stretches.account_id = lives.account_id
where greatest(stretches.start_date, lives.life_from) < least(stretches.end_date, lives.life_to)
