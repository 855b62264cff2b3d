function [ys, params, check] = medium_steadystate(ys, exo, M_, options_)
% Written as such files usually are: names come in and go out through eval.
for position = 1:M_.param_nbr
    eval([M_.param_names{position} ' = M_.params(position);']);
end
params = M_.params;

[u, q, pi, pi_w] = deal(1);
[a, g, z] = deal(0);
r = 1/beta;
mc = 1/markup;
rk = 1/beta - 1 + delta;
capital_per_hour = (alpha*mc/rk)^(1/(1 - alpha));
w = mc*(1 - alpha)*capital_per_hour^alpha;

% Hours have no closed form, since spending is a level. The fixed cost takes all the profit.
hours = @(c) (c + spending)/(mc*capital_per_hour^alpha - delta*capital_per_hour);
marginal_utility = @(c) (1 - beta*habit)*((1 - habit)*c)^(-sigma);
gap = @(x) log(wage_markup*chi*hours(exp(x))^(1/frisch)/(marginal_utility(exp(x))*w));
[x, ~, flag] = fsolve(gap, 0, optimset('TolFun', 1e-10, 'TolX', 1e-10));
check = flag < 1;
c = exp(x);
n = hours(c);
lambda = marginal_utility(c);
k = capital_per_hour*n;
i = delta*k;
y = c + i + spending;
[rk_bar, y_bar, fixed_cost] = deal(rk, y, (markup - 1)*y);

for position = 1:M_.param_nbr
    params(position) = eval(M_.param_names{position});
end
for position = 1:M_.orig_endo_nbr
    ys(position) = eval(M_.endo_names{position});
end
