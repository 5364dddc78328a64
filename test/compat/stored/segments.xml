<?xml version='1.0' encoding='utf-8'?>
<!DOCTYPE LIGO_LW SYSTEM "http://ldas-sw.ligo.caltech.edu/doc/ligolwAPI/html/ligolw_dtd.txt">
<LIGO_LW>
	<Table Name="segment_definer:table">
		<Column Name="process:process_id" Type="int_8s"/>
		<Column Name="segment_def_id" Type="int_8s"/>
		<Column Name="ifos" Type="lstring"/>
		<Column Name="name" Type="lstring"/>
		<Column Name="version" Type="int_4s"/>
		<Column Name="comment" Type="lstring"/>
		<Stream Name="segment_definer:table" Delimiter="," Type="Local">
			,0,"H1","PLAIN",1,,
		</Stream>
	</Table>
	<Table Name="segment_summary:table">
		<Column Name="process:process_id" Type="int_8s"/>
		<Column Name="segment_sum_id" Type="int_8s"/>
		<Column Name="start_time" Type="int_4s"/>
		<Column Name="start_time_ns" Type="int_4s"/>
		<Column Name="end_time" Type="int_4s"/>
		<Column Name="end_time_ns" Type="int_4s"/>
		<Column Name="segment_definer:segment_def_id" Type="int_8s"/>
		<Column Name="comment" Type="lstring"/>
		<Stream Name="segment_summary:table" Delimiter="," Type="Local">
		</Stream>
	</Table>
	<Table Name="segment:table">
		<Column Name="process:process_id" Type="int_8s"/>
		<Column Name="segment_id" Type="int_8s"/>
		<Column Name="start_time" Type="int_4s"/>
		<Column Name="start_time_ns" Type="int_4s"/>
		<Column Name="end_time" Type="int_4s"/>
		<Column Name="end_time_ns" Type="int_4s"/>
		<Column Name="segment_definer:segment_def_id" Type="int_8s"/>
		<Stream Name="segment:table" Delimiter="," Type="Local">
			,0,1400000001,1,1400000002,500000000,0,
			,1,1400000050,0,1400000060,0,0
		</Stream>
	</Table>
</LIGO_LW>
