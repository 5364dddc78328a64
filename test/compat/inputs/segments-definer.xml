<?xml version="1.0" encoding="utf-8"?>
<LIGO_LW>
	<Table Name="veto_definer:table">
		<Column Name="ifo" Type="lstring"/>
		<Column Name="name" Type="lstring"/>
		<Column Name="version" Type="int_4s"/>
		<Column Name="category" Type="int_4s"/>
		<Column Name="start_time" Type="int_4s"/>
		<Column Name="end_time" Type="int_4s"/>
		<Column Name="start_pad" Type="int_4s"/>
		<Column Name="end_pad" Type="int_4s"/>
		<Column Name="comment" Type="lstring"/>
		<Stream Name="veto_definer:table" Delimiter="," Type="Local">
			"H1","NO_CALIBRATION",2,1,1400000000,0,0,0,"The strain is not calibrated",
			"H1","OVERFLOW",1,2,1400000000,1400010000,-1,2,"Overflows ring for a while",
			"H1","OVERFLOW",1,2,1400010000,0,0,0,"Less so since the repair"
		</Stream>
	</Table>
</LIGO_LW>
