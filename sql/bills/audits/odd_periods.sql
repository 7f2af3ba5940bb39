-- One row per bill whose period is much longer or shorter than its account's usual one.
select
    account_id,
    'odd_period' as finding,
    start_date,
    end_date,
    least(abs(days - usual_days) * usual_daily, abs(quantity)) as quantity_at_stake,
    format('The bill from {} covers {} day(s)', start_date, days)
    || case when days = usual_days then '' else format(', where {} is usual', usual_days) end
    || '. Check its dates.' as message,
    source_file,
    source_row
from suspects
where is_odd_period
