function irfmatch_serve(mark)
  % Answer requests {function, number of outputs, arguments} until the input closes.
  % A reply is the cell of results, or the text of an error. values.py describes the encoding.
  mlock();  % users' scripts begin with `clear all`
  crash_dumps_octave_core(false);
  more('off');
  while true
    count = str2double(fread(stdin, [1, 16], 'char=>char'));
    if isnan(count)
      return
    end
    request = irfmatch_unpack(base64_decode(fread(stdin, [1, count], 'char=>char')), 1);
    try
      results = cell(1, request{2});
      if isempty(results)
        feval(request{1}, request{3}{:});
      else
        [results{:}] = feval(request{1}, request{3}{:});
      end
      reply = irfmatch_pack(results);
    catch failure
      reply = irfmatch_pack(irfmatch_describe(failure));
    end
    fflush(stderr);
    fputs(stdout, [mark, base64_encode(reply), mark]);
    fflush(stdout);
  end
end

function numbers = irfmatch_pack(value)
  body = [];
  if iscell(value)
    kind = 4;
    parts = cellfun(@irfmatch_pack, value, 'UniformOutput', false);
    body = vertcat(parts{:});
  elseif isstruct(value)
    kind = 5;
    body = [irfmatch_pack(fieldnames(value)); irfmatch_pack(struct2cell(value))];
  elseif iscomplex(value)
    kind = 1;
    body = double(full([real(value(:)); imag(value(:))]));
  elseif isnumeric(value) || islogical(value) || ischar(value)
    kind = 2 * islogical(value) + 3 * ischar(value);
    body = double(full(value(:)));
  else
    kind = 6;
    value = [];
  end
  numbers = [kind; ndims(value); size(value)'; body];
end

function [value, at] = irfmatch_unpack(numbers, at)
  kind = numbers(at);
  shape = numbers(at + 2 : at + 1 + numbers(at + 1));
  at += 2 + numel(shape);
  count = prod(shape);
  if kind == 4
    value = cell(shape);
    for k = 1:count
      [value{k}, at] = irfmatch_unpack(numbers, at);
    end
  elseif kind == 5
    [names, at] = irfmatch_unpack(numbers, at);
    [fields, at] = irfmatch_unpack(numbers, at);
    value = cell2struct(fields, names, 1);
  else
    value = reshape(numbers(at : at + count - 1), shape);
    at += count;
    if kind == 1
      value = complex(value, reshape(numbers(at : at + count - 1), shape));
      at += count;
    elseif kind == 2
      value = logical(value);
    elseif kind == 3
      value = char(value);
    end
  end
end
