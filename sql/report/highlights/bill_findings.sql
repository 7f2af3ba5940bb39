-- One row per kind of finding: how many there are.
select
    finding as part,
    count(*) as size,
    (sum(count(*) filter (where severity = 'high')) over ())::bigint as serious_findings,
    sum(sum(tco2e_at_stake)) over () as tco2e_at_stake
from bill_findings
group by finding
order by size desc, part asc
