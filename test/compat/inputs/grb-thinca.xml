<?xml version='1.0' encoding='utf-8'?>
<LIGO_LW>
	<Table Name="process:table">
		<Column Name="process_id" Type="int_8s"/>
		<Column Name="program" Type="lstring"/>
		<Stream Name="process:table" Type="Local" Delimiter=",">
			0,"inspiral",
			1,"thinca",
			2,"thinca"
		</Stream>
	</Table>
	<Table Name="process_params:table">
		<Column Name="process:process_id" Type="int_8s"/>
		<Column Name="param" Type="lstring"/>
		<Column Name="value" Type="lstring"/>
		<Stream Name="process_params:table" Type="Local" Delimiter=",">
			0,"--snr-threshold","4.5",
			1,"--num-slides","50"
		</Stream>
	</Table>
	<Table Name="search_summary:table">
		<Column Name="process:process_id" Type="int_8s"/>
		<Column Name="ifos" Type="lstring"/>
		<Column Name="out_start_time" Type="int_4s"/>
		<Column Name="out_end_time" Type="int_4s"/>
		<Stream Name="search_summary:table" Type="Local" Delimiter=",">
			0,"H1",1187008217,1187009543,
			2,"H1,L1",1187008883,1187009483,
			1,"H1,L1",1187008277,1187008883
		</Stream>
	</Table>
	<Table Name="sngl_inspiral:table">
		<Column Name="event_id" Type="int_8s"/>
		<Column Name="ifo" Type="lstring"/>
		<Column Name="mchirp" Type="real_4"/>
		<Stream Name="sngl_inspiral:table" Type="Local" Delimiter=",">
			0,"H1",1.25,
			1,"L1",1.125,
			2,"L1",1.5
		</Stream>
	</Table>
	<Table Name="coinc_event_map:table">
		<Column Name="coinc_event:coinc_event_id" Type="int_8s"/>
		<Column Name="table_name" Type="char_v"/>
		<Column Name="event_id" Type="int_8s"/>
		<Stream Name="coinc_event_map:table" Type="Local" Delimiter=",">
			0,"sngl_inspiral",0,
			0,"sngl_inspiral",1,
			1,"sngl_inspiral",0,
			1,"sngl_inspiral",2
		</Stream>
	</Table>
</LIGO_LW>
