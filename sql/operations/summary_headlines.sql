-- One line per stage beyond the inventory that has a result: the manager's, or the latest.
with latest_quarter as (
    select
        quarter,
        count(*) as funds,
        count(if(in_index, 1, null)) as members
    from fund_eligibility
    group by quarter
    order by quarter desc
    limit 1
)

select
    1 as place,
    format('GRESB {}: {:.0f} of 100. {}', year, score, basis) as line
from gresb_scores
where entity_id = 'manager' and year = $reporting_year and score is not null
union all
select
    2 as place,
    format('Fund index {}: {} of {} funds are in it. Unofficial.', quarter, members, funds) as line
from latest_quarter
union all
select
    3 as place,
    format(
        'ACT {}: {}, with {:.0f}% of the weight assessed. Unofficial.',
        reporting_year, rating, 100 * assessed_weight
    ) as line
from act_rating
where entity_id = 'manager' and reporting_year = $reporting_year and assessed_weight > 0
order by place
