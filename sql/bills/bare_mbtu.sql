-- One row per file with bills in plain MBtu, which some utilities write for a thousand Btu.
select distinct bills.source_file
from bills
inner join bill_files on bills.source_file = bill_files.source_file
where bills.billed_unit ilike 'mbtu' and bill_files.format != 'Portfolio Manager'
order by bills.source_file
