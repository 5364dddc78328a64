/** The fields of a frame file's records (LIGO-T970130). A file lists its own; these serve where it cannot be asked. */

export interface DictionaryField {
  readonly name: string;
  /** As a file spells it: `INT_4U`, `REAL_8[nDim]`, `PTR_STRUCT(FrVect *)`. */
  readonly spelling: string;
  /** The spelling without its lengths and a pointer's target. */
  readonly type: string;
  /** Numbers, or the names of earlier fields. None for a single value. */
  readonly lengths: readonly string[];
}

export function fieldOf(name: string, spelling: string): DictionaryField {
  const lengths = Array.from(spelling.matchAll(/\[(\w+)\]/g), (match) => match[1]);
  return { name, spelling, type: spelling.replace(/[[(].*/s, '').trim(), lengths };
}

const SHORT_TYPES: Record<string, string> = {
  i8: 'CHAR',
  i16: 'INT_2S',
  u16: 'INT_2U',
  i32: 'INT_4S',
  u32: 'INT_4U',
  u64: 'INT_8U',
  f32: 'REAL_4',
  f64: 'REAL_8',
  str: 'STRING',
};

/** From `name:type` words, in which `>X` is a pointer to an X. */
function fields(list: string): DictionaryField[] {
  return list.split(/\s+/).map((word) => {
    const [name, type] = word.split(':');
    const spelling = type.startsWith('>')
      ? `PTR_STRUCT(${type.slice(1)} *)`
      : type.replace(/^\w+/, (short) => SHORT_TYPES[short]);
    return fieldOf(name, spelling);
  });
}

/** Version 8, for the writer and for reading by the index, which jumps over the file's own dictionary. */
export const VERSION_8 = {
  FrameH: fields(`name:str run:i32 frame:u32 dataQuality:u32 GTimeS:u32 GTimeN:u32 ULeapS:u16 dt:f64
    type:>FrVect user:>FrVect detectSim:>FrDetector detectProc:>FrDetector history:>FrHistory rawData:>FrRawData
    procData:>FrProcData simData:>FrSimData event:>FrEvent simEvent:>FrSimEvent summaryData:>FrSummary
    auxData:>FrVect auxTable:>FrTable chkSum:u32`),
  FrAdcData: fields(`name:str comment:str channelGroup:u32 channelNumber:u32 nBits:u32 bias:f32 slope:f32
    units:str sampleRate:f64 timeOffset:f64 fShift:f64 phase:f32 dataValid:u16 data:>FrVect aux:>FrVect
    next:>FrAdcData chkSum:u32`),
  FrProcData: fields(`name:str comment:str type:u16 subType:u16 timeOffset:f64 tRange:f64 fShift:f64 phase:f32
    fRange:f64 BW:f64 nAuxParam:u16 auxParam:f64[nAuxParam] auxParamNames:str[nAuxParam] data:>FrVect
    aux:>FrVect table:>FrTable history:>FrHistory next:>FrProcData chkSum:u32`),
  FrSimData: fields(`name:str comment:str sampleRate:f64 timeOffset:f64 fShift:f64 phase:f32 data:>FrVect
    input:>FrVect table:>FrTable next:>FrSimData chkSum:u32`),
  FrVect: fields(`name:str compress:u16 type:u16 nData:u64 nBytes:u64 data:i8[nBytes] nDim:u32 nx:u64[nDim]
    dx:f64[nDim] startX:f64[nDim] unitX:str[nDim] unitY:str next:>FrVect chkSum:u32`),
  FrEndOfFrame: fields('run:i32 frame:u32 GTimeS:u32 GTimeN:u32 chkSum:u32'),
  FrTOC: fields(`ULeapS:i16 nFrame:u32 dataQuality:u32[nFrame] GTimeS:u32[nFrame] GTimeN:u32[nFrame]
    dt:f64[nFrame] runs:i32[nFrame] frame:u32[nFrame] positionH:u64[nFrame] nFirstADC:u64[nFrame]
    nFirstSer:u64[nFrame] nFirstTable:u64[nFrame] nFirstMsg:u64[nFrame] nSH:u32 SHid:u16[nSH] SHname:str[nSH]
    nDetector:u32 nameDetector:str[nDetector] positionDetector:u64[nDetector]
    nStatType:u32 nameStat:str[nStatType] detector:str[nStatType] nStatInstance:u32[nStatType] nTotalStat:u32
    tStart:u32[nTotalStat] tEnd:u32[nTotalStat] version:u32[nTotalStat] positionStat:u64[nTotalStat]
    nADC:u32 name:str[nADC] channelID:u32[nADC] groupID:u32[nADC] positionADC:u64[nADC][nFrame]
    nProc:u32 nameProc:str[nProc] positionProc:u64[nProc][nFrame]
    nSim:u32 nameSim:str[nSim] positionSim:u64[nSim][nFrame]
    nSer:u32 nameSer:str[nSer] positionSer:u64[nSer][nFrame]
    nSummary:u32 nameSum:str[nSummary] positionSum:u64[nSummary][nFrame]
    nEventType:u32 nameEvent:str[nEventType] nEvent:u32[nEventType] nTotalEvent:u32
    GTimeSEvent:u32[nTotalEvent] GTimeNEvent:u32[nTotalEvent] amplitudeEvent:f32[nTotalEvent]
    positionEvent:u64[nTotalEvent] nSimEventType:u32 nameSimEvent:str[nSimEventType]
    nSimEvent:u32[nSimEventType] nTotalSEvent:u32 GTimeSSim:u32[nTotalSEvent] GTimeNSim:u32[nTotalSEvent]
    amplitudeSimEvent:f32[nTotalSEvent] positionSimEvent:u64[nTotalSEvent] chkSum:u32`),
  FrEndOfFile: fields('nFrames:u32 nBytes:u64 seekTOC:u64 chkSumFrHeader:u32 chkSum:u32 chkSumFile:u32'),
};

/** The dictionary of version 4 gives no lengths for a vector's arrays. */
export const VECTOR_4 = fields(`name:str compress:u16 type:u16 nData:u32 nBytes:u32 data:i8[nBytes] nDim:u32
  nx:u32[nDim] dx:f64[nDim] startX:f64[nDim] unitX:str[nDim] unitY:str next:>FrVect`);

/** The dictionary's own records, the only ones with fixed class numbers: one names a class, one adds a field to it. */
export const CLASS_NAME = { id: 1, fields: fields('name:str class:u16 comment:str') };
export const CLASS_FIELD = { id: 2, fields: fields('name:str type:str comment:str') };

export const CHANNEL_CLASSES: readonly string[] = ['FrAdcData', 'FrProcData', 'FrSimData'];

/** By `FrVect.type`. */
export const VECTOR_TYPES = [
  'int8',
  'int16',
  'float64',
  'float32',
  'int32',
  'int64',
  'complex64',
  'complex128',
  'string',
  'uint16',
  'uint32',
  'uint64',
  'uint8',
];

/** Frames have no place for these fields of a series, so gwkit keeps those that are set as a channel's parameters. */
export const MARK_PARAMETERS = ['whitened', 'gap', 'unreliable'];
