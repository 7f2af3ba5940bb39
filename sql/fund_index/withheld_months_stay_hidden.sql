-- Months of the index that show a withheld result, or whose level would give one away.
with seen as (
    select
        *,
        min(month) filter (where net_level is not null) over () as net_start,
        min(month) filter (where gross_level is not null) over () as gross_start,
        max(month) filter (where withheld_reason is not null) over (order by month) as last_withheld
    from fund_index
)

select
    month,
    last_withheld
from seen
where
    (withheld_reason is not null and coalesce(net_return, gross_return, net_level, gross_level) is not null)
    or (net_level is not null and last_withheld > net_start)
    or (gross_level is not null and last_withheld > gross_start)
order by month
