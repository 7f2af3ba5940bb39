-- One row per entity in the year: its indicative score.
select
    entity_id as part,
    score as size,
    max(if(entity_id = 'manager', score, null)) over () as indicative_score
from gresb_scores
where year = $year and score is not null
order by size desc, part asc
