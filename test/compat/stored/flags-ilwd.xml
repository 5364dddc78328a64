<?xml version='1.0' encoding='utf-8'?>
<!DOCTYPE LIGO_LW SYSTEM "http://ldas-sw.ligo.caltech.edu/doc/ligolwAPI/html/ligolw_dtd.txt">
<LIGO_LW>
	<Table Name="segment_definer:table">
		<Column Name="segment_definer:process_id" Type="ilwd:char"/>
		<Column Name="segment_definer:segment_def_id" Type="ilwd:char"/>
		<Column Name="segment_definer:ifos" Type="lstring"/>
		<Column Name="segment_definer:name" Type="lstring"/>
		<Column Name="segment_definer:version" Type="int_4s"/>
		<Column Name="segment_definer:comment" Type="lstring"/>
		<Stream Name="segment_definer:table" Delimiter="," Type="Local">
			,"segment_definer:segment_def_id:0","H1","TEST",2,"A made-up flag"
		</Stream>
	</Table>
	<Table Name="segment_summary:table">
		<Column Name="segment_summary:process_id" Type="ilwd:char"/>
		<Column Name="segment_summary:segment_sum_id" Type="ilwd:char"/>
		<Column Name="segment_summary:start_time" Type="int_4s"/>
		<Column Name="segment_summary:start_time_ns" Type="int_4s"/>
		<Column Name="segment_summary:end_time" Type="int_4s"/>
		<Column Name="segment_summary:end_time_ns" Type="int_4s"/>
		<Column Name="segment_summary:segment_def_id" Type="ilwd:char"/>
		<Column Name="segment_summary:comment" Type="lstring"/>
		<Stream Name="segment_summary:table" Delimiter="," Type="Local">
			,"segment_summary:segment_sum_id:0",1400000000,0,1400000100,0,"segment_definer:segment_def_id:0",,
		</Stream>
	</Table>
	<Table Name="segment:table">
		<Column Name="segment:process_id" Type="ilwd:char"/>
		<Column Name="segment:segment_id" Type="ilwd:char"/>
		<Column Name="segment:start_time" Type="int_4s"/>
		<Column Name="segment:start_time_ns" Type="int_4s"/>
		<Column Name="segment:end_time" Type="int_4s"/>
		<Column Name="segment:end_time_ns" Type="int_4s"/>
		<Column Name="segment:segment_def_id" Type="ilwd:char"/>
		<Stream Name="segment:table" Delimiter="," Type="Local">
			,"segment:segment_id:0",1400000001,1,1400000002,500000000,"segment_definer:segment_def_id:0",
			,"segment:segment_id:1",1400000050,0,1400000060,0,"segment_definer:segment_def_id:0"
		</Stream>
	</Table>
</LIGO_LW>
