/** A bank of templates, not yet decomposed, in the layouts that PyCBC and gstlal read. */
import type { BankTemplate } from '../../bank/template-groups.js';
import { chirpTimeS } from '../../bank/placement/space.js';
import { TEMPLATE_TABLE, snglInspiralRows } from '../../bank/template-rows.js';
import { type Rows, rowsFromRecords } from '../../tables/rows.js';
import { chirpMass } from '../../waveforms/binary.js';
import { container } from '../ligolw/elements.js';
import type { Item, Writer } from '../stream.js';
import { declaredRows, tableElements } from './document.js';
import { BANK_PROGRAM } from './templates.js';

const NUMBER_COLUMNS = ['mass1', 'mass2', 'spin1z', 'spin2z'] as const;

function templateRows(templates: readonly BankTemplate[], fLowHz: number): Rows {
  return rowsFromRecords(
    templates.map((template) => ({
      template_id: template.id,
      ...Object.fromEntries(NUMBER_COLUMNS.map((name) => [name, template[name]])),
      mchirp: chirpMass(template),
      tau0: chirpTimeS(chirpMass(template), fLowHz),
      f_lower: fLowHz,
      f_final: template.fFinalHz,
      approximant: template.approximant,
    })),
  );
}

/** PyCBC needs every standard column, and takes the starting frequency from alpha6. No column holds the model. */
function bankDocument(templates: readonly BankTemplate[], fLowHz: number): Iterable<Item> {
  const process = { program: BANK_PROGRAM, process_id: 0 };
  const models = [...new Set(templates.map(({ approximant }) => approximant))];
  const params = [
    { param: '--flow', type: 'real_8', value: String(fLowHz) },
    ...(models.length === 1 ? [{ param: '--approximant', type: 'lstring', value: models[0] }] : []),
  ];
  const rows = snglInspiralRows(templates, {
    alpha6: () => fLowHz,
    tau0: (template) => chirpTimeS(chirpMass(template), fLowHz),
  });
  return container(undefined, [
    ...tableElements('process', [{ ...process, version: GWKIT_VERSION }]),
    ...tableElements(
      'process_params',
      params.map((param) => ({ ...process, ...param })),
    ),
    ...declaredRows(TEMPLATE_TABLE, rows),
  ]);
}

async function bankHdf5(templates: readonly BankTemplate[], fLowHz: number): Promise<ReturnType<Writer>> {
  const { hdf5Content } = await import('../hdf5/file.js');
  const numbers = (valueOf: (template: BankTemplate) => number): Float64Array =>
    Float64Array.from(templates, valueOf);
  const parameters = {
    ...Object.fromEntries(NUMBER_COLUMNS.map((name) => [name, numbers((template) => template[name])])),
    f_lower: numbers(() => fLowHz),
    ...(templates.some(({ fFinalHz }) => fFinalHz) && { f_final: numbers(({ fFinalHz = 0 }) => fFinalHz) }),
    approximant: templates.map(({ approximant }) => approximant),
  };
  return hdf5Content((file) => {
    for (const [name, data] of Object.entries(parameters)) file.create_dataset({ name, data });
    file.create_dataset({ name: 'template_id', data: Int32Array.from(templates, ({ id }) => id!) });
    file.create_attribute('parameters', Object.keys(parameters));
  });
}

export function templateBankOutput(
  templates: readonly BankTemplate[],
  fLowHz: number,
): { items: Item[]; writers: Record<string, Writer> } {
  const hdf5: Writer = async () => bankHdf5(templates, fLowHz);
  const xml: Writer = async () =>
    (await import('../ligolw/write.js')).writeLigolw(bankDocument(templates, fLowHz));
  return { items: [templateRows(templates, fLowHz)], writers: { xml, hdf5, 'hdf5-columns': hdf5 } };
}
