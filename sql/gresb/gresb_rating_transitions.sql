-- One row per year that has peers rated in the year before too, and pair of ratings.
with ratings as (
    select
        peer_id,
        year,
        1 + 5 * (rank() over (partition by year order by score) - 1) // count(*) over (partition by year)
            as stars
    from peers
    qualify count(*) over (partition by year) >= $peer_group_peers
),

moves as (
    select
        later.year,
        earlier.stars as from_stars,
        later.stars as to_stars,
        count(*) as movers
    from ratings as later
    inner join ratings as earlier on later.peer_id = earlier.peer_id and later.year = earlier.year + 1
    group by later.year, earlier.stars, later.stars
),

years as (
    select distinct year from moves
)

select
    year,
    from_stars,
    to_stars,
    coalesce(moves.movers, 0) as peers,
    coalesce(moves.movers, 0) / sum(moves.movers) over (partition by year, from_stars) as share,
    persistence.published_share
from years
cross join persistence
left join moves using (year, from_stars, to_stars)
