<?xml version='1.0' encoding='utf-8'?>
<!DOCTYPE LIGO_LW SYSTEM "http://ldas-sw.ligo.caltech.edu/doc/ligolwAPI/html/ligolw_dtd.txt">
<LIGO_LW>
	<Table Name="rows:table">
		<Column Name="id" Type="int_8s"/>
		<Column Name="ifo" Type="lstring"/>
		<Column Name="time" Type="real_8"/>
		<Column Name="snr" Type="real_8"/>
		<Column Name="note" Type="lstring"/>
		<Stream Name="rows:table" Delimiter="," Type="Local">
			9007199254740993,"H1",1126259462.5,8.25,"a, \"b\" &lt;é&gt;",
			-2,"L1",1126259463.25,1.5e-23,"=1+1"
		</Stream>
	</Table>
</LIGO_LW>
