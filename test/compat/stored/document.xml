<?xml version='1.0' encoding='utf-8'?>
<!DOCTYPE LIGO_LW SYSTEM "http://ldas-sw.ligo.caltech.edu/doc/ligolwAPI/html/ligolw_dtd.txt">
<LIGO_LW>
	<Table Name="process:table">
		<Column Name="process_id" Type="int_8s"/>
		<Column Name="program" Type="lstring"/>
		<Stream Name="process:table" Delimiter="," Type="Local">
			3,"toy_search"
		</Stream>
	</Table>
	<Table Name="search_summary:table">
		<Column Name="process:process_id" Type="int_8s"/>
		<Column Name="ifos" Type="lstring"/>
		<Column Name="in_start_time" Type="int_4s"/>
		<Column Name="in_start_time_ns" Type="int_4s"/>
		<Column Name="in_end_time" Type="int_4s"/>
		<Column Name="in_end_time_ns" Type="int_4s"/>
		<Column Name="out_start_time" Type="int_4s"/>
		<Column Name="out_start_time_ns" Type="int_4s"/>
		<Column Name="out_end_time" Type="int_4s"/>
		<Column Name="out_end_time_ns" Type="int_4s"/>
		<Stream Name="search_summary:table" Delimiter="," Type="Local">
			3,"H1,L1",1000000000,0,1000000128,0,1000000004,500000000,1000000124,0
		</Stream>
	</Table>
	<Table Name="time_slide:table">
		<Column Name="process:process_id" Type="int_8s"/>
		<Column Name="time_slide_id" Type="int_8s"/>
		<Column Name="instrument" Type="lstring"/>
		<Column Name="offset" Type="real_8"/>
		<Stream Name="time_slide:table" Delimiter="," Type="Local">
			3,0,"H1",0,
			3,0,"L1",0,
			3,1,"H1",0,
			3,1,"L1",5
		</Stream>
	</Table>
	<Table Name="coinc_definer:table">
		<Column Name="coinc_def_id" Type="int_8s"/>
		<Column Name="search" Type="lstring"/>
		<Column Name="search_coinc_type" Type="int_4u"/>
		<Column Name="description" Type="lstring"/>
		<Stream Name="coinc_definer:table" Delimiter="," Type="Local">
			0,"inspiral",0,"sngl_inspiral&lt;--&gt;sngl_inspiral coincidences"
		</Stream>
	</Table>
	<Table Name="coinc_event_map:table">
		<Column Name="coinc_event:coinc_event_id" Type="int_8s"/>
		<Column Name="table_name" Type="char_v"/>
		<Column Name="event_id" Type="int_8s"/>
		<Stream Name="coinc_event_map:table" Delimiter="," Type="Local">
			7,"sngl_inspiral",12,
			7,"sngl_inspiral",10
		</Stream>
	</Table>
	<Table Name="coinc_event:table">
		<Column Name="process:process_id" Type="int_8s"/>
		<Column Name="coinc_definer:coinc_def_id" Type="int_8s"/>
		<Column Name="coinc_event_id" Type="int_8s"/>
		<Column Name="time_slide:time_slide_id" Type="int_8s"/>
		<Column Name="instruments" Type="lstring"/>
		<Column Name="nevents" Type="int_4u"/>
		<Column Name="likelihood" Type="real_8"/>
		<Stream Name="coinc_event:table" Delimiter="," Type="Local">
			3,0,7,0,"H1,L1",2,,
		</Stream>
	</Table>
	<Table Name="sngl_inspiral:table">
		<Column Name="process:process_id" Type="int_8s"/>
		<Column Name="event_id" Type="int_8s"/>
		<Column Name="ifo" Type="lstring"/>
		<Column Name="end_time" Type="int_4s"/>
		<Column Name="end_time_ns" Type="int_4s"/>
		<Column Name="mass1" Type="real_4"/>
		<Column Name="mass2" Type="real_4"/>
		<Column Name="snr" Type="real_4"/>
		<Column Name="chisq" Type="real_4"/>
		<Column Name="chisq_dof" Type="int_4s"/>
		<Stream Name="sngl_inspiral:table" Delimiter="," Type="Local">
			3,10,"H1",1000000020,123456789,1.4,1.3,9.5,27,16,
			3,11,"H1",1000000020,323456789,1.6,1.2,6.25,45,16,
			3,12,"L1",1000000020,130000001,1.4,1.3,8,30,16,
			3,13,"L1",1000000071,999999999,10,1.4,14,600,16,
			3,14,"H1",1000000008,0,2.1,1.1,5.5,24,16
		</Stream>
	</Table>
</LIGO_LW>
