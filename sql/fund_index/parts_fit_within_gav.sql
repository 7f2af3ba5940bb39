-- Quarters in which a part is larger than its whole, beyond a dollar of rounding.
with judged as (
    select
        *,
        case
            when canada_direct_value > direct_value + 1 then 'canada_direct_value is above direct_value'
            when direct_value > gav - cash + 1 then 'direct_value is above gav less cash'
            when development_value > gav - cash + 1 then 'development_value is above gav less cash'
        end as fault
    from fund_quarters
)

select
    source_file,
    source_row,
    'fund ' || fund_id || ', ' || quarter || ': ' || fault || '. The figures were used as given.' as message
from judged
where fault is not null
order by source_file, source_row
