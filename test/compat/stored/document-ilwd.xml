<?xml version='1.0' encoding='utf-8'?>
<!DOCTYPE LIGO_LW SYSTEM "http://ldas-sw.ligo.caltech.edu/doc/ligolwAPI/html/ligolw_dtd.txt">
<LIGO_LW>
	<Table Name="process:table">
		<Column Name="process:process_id" Type="ilwd:char"/>
		<Column Name="process:program" Type="lstring"/>
		<Stream Name="process:table" Delimiter="," Type="Local">
			"process:process_id:3","toy_search"
		</Stream>
	</Table>
	<Table Name="search_summary:table">
		<Column Name="search_summary:process_id" Type="ilwd:char"/>
		<Column Name="search_summary:ifos" Type="lstring"/>
		<Column Name="search_summary:in_start_time" Type="int_4s"/>
		<Column Name="search_summary:in_start_time_ns" Type="int_4s"/>
		<Column Name="search_summary:in_end_time" Type="int_4s"/>
		<Column Name="search_summary:in_end_time_ns" Type="int_4s"/>
		<Column Name="search_summary:out_start_time" Type="int_4s"/>
		<Column Name="search_summary:out_start_time_ns" Type="int_4s"/>
		<Column Name="search_summary:out_end_time" Type="int_4s"/>
		<Column Name="search_summary:out_end_time_ns" Type="int_4s"/>
		<Stream Name="search_summary:table" Delimiter="," Type="Local">
			"process:process_id:3","H1,L1",1000000000,0,1000000128,0,1000000004,500000000,1000000124,0
		</Stream>
	</Table>
	<Table Name="time_slide:table">
		<Column Name="time_slide:process_id" Type="ilwd:char"/>
		<Column Name="time_slide:time_slide_id" Type="ilwd:char"/>
		<Column Name="time_slide:instrument" Type="lstring"/>
		<Column Name="time_slide:offset" Type="real_8"/>
		<Stream Name="time_slide:table" Delimiter="," Type="Local">
			"process:process_id:3","time_slide:time_slide_id:0","H1",0,
			"process:process_id:3","time_slide:time_slide_id:0","L1",0,
			"process:process_id:3","time_slide:time_slide_id:1","H1",0,
			"process:process_id:3","time_slide:time_slide_id:1","L1",5
		</Stream>
	</Table>
	<Table Name="coinc_definer:table">
		<Column Name="coinc_definer:coinc_def_id" Type="ilwd:char"/>
		<Column Name="coinc_definer:search" Type="lstring"/>
		<Column Name="coinc_definer:search_coinc_type" Type="int_4u"/>
		<Column Name="coinc_definer:description" Type="lstring"/>
		<Stream Name="coinc_definer:table" Delimiter="," Type="Local">
			"coinc_definer:coinc_def_id:0","inspiral",0,"sngl_inspiral&lt;--&gt;sngl_inspiral coincidences"
		</Stream>
	</Table>
	<Table Name="coinc_event_map:table">
		<Column Name="coinc_event_map:coinc_event_id" Type="ilwd:char"/>
		<Column Name="coinc_event_map:table_name" Type="char_v"/>
		<Column Name="coinc_event_map:event_id" Type="ilwd:char"/>
		<Stream Name="coinc_event_map:table" Delimiter="," Type="Local">
			"coinc_event:coinc_event_id:7","sngl_inspiral","sngl_inspiral:event_id:12",
			"coinc_event:coinc_event_id:7","sngl_inspiral","sngl_inspiral:event_id:10"
		</Stream>
	</Table>
	<Table Name="coinc_event:table">
		<Column Name="coinc_event:process_id" Type="ilwd:char"/>
		<Column Name="coinc_event:coinc_def_id" Type="ilwd:char"/>
		<Column Name="coinc_event:coinc_event_id" Type="ilwd:char"/>
		<Column Name="coinc_event:time_slide_id" Type="ilwd:char"/>
		<Column Name="coinc_event:instruments" Type="lstring"/>
		<Column Name="coinc_event:nevents" Type="int_4u"/>
		<Column Name="coinc_event:likelihood" Type="real_8"/>
		<Stream Name="coinc_event:table" Delimiter="," Type="Local">
			"process:process_id:3","coinc_definer:coinc_def_id:0","coinc_event:coinc_event_id:7","time_slide:time_slide_id:0","H1,L1",2,,
		</Stream>
	</Table>
	<Table Name="sngl_inspiral:table">
		<Column Name="sngl_inspiral:process_id" Type="ilwd:char"/>
		<Column Name="sngl_inspiral:event_id" Type="ilwd:char"/>
		<Column Name="sngl_inspiral:ifo" Type="lstring"/>
		<Column Name="sngl_inspiral:end_time" Type="int_4s"/>
		<Column Name="sngl_inspiral:end_time_ns" Type="int_4s"/>
		<Column Name="sngl_inspiral:mass1" Type="real_4"/>
		<Column Name="sngl_inspiral:mass2" Type="real_4"/>
		<Column Name="sngl_inspiral:snr" Type="real_4"/>
		<Column Name="sngl_inspiral:chisq" Type="real_4"/>
		<Column Name="sngl_inspiral:chisq_dof" Type="int_4s"/>
		<Stream Name="sngl_inspiral:table" Delimiter="," Type="Local">
			"process:process_id:3","sngl_inspiral:event_id:10","H1",1000000020,123456789,1.4,1.3,9.5,27,16,
			"process:process_id:3","sngl_inspiral:event_id:11","H1",1000000020,323456789,1.6,1.2,6.25,45,16,
			"process:process_id:3","sngl_inspiral:event_id:12","L1",1000000020,130000001,1.4,1.3,8,30,16,
			"process:process_id:3","sngl_inspiral:event_id:13","L1",1000000071,999999999,10,1.4,14,600,16,
			"process:process_id:3","sngl_inspiral:event_id:14","H1",1000000008,0,2.1,1.1,5.5,24,16
		</Stream>
	</Table>
</LIGO_LW>
