import type { JSX } from 'preact';
import { type OptionName, optionsSchema } from '../summary/options.js';

/** A form control for an option, from its schema. Left alone, it sends the empty value, which means the default. */
export function OptionField({ name }: { name: OptionName }): JSX.Element {
  const schema = optionsSchema.shape[name];
  const values = schema.unwrap();
  const choices: string[] | undefined =
    name === 'bot' ? ['true', 'false'] : 'options' in values ? values.options : undefined;
  const byDefault = schema.parse(undefined);
  return (
    <div class="field">
      <label for={name}>{name}</label>
      {choices ? (
        <select id={name} name={name} aria-describedby={`${name}-help`}>
          <option value="">{byDefault ?? ''}</option>
          {choices
            .filter((choice) => choice !== byDefault)
            .map((choice) => (
              <option key={choice}>{choice}</option>
            ))}
        </select>
      ) : name === 'log_format' ? (
        <textarea id={name} name={name} aria-describedby={`${name}-help`} spellcheck={false} />
      ) : (
        <input id={name} name={name} aria-describedby={`${name}-help`} autocapitalize="off" spellcheck={false} />
      )}
      <small id={`${name}-help`}>{schema.description}</small>
    </div>
  );
}
