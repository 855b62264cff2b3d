// Mankiw and Reis's (2002) Phillips curve, with an IS curve and an interest-rate rule.
// Each period a share lambda of firms updates its information. The sum is cut off after `lags`.
@#define lags = 150
// 1 writes the same sum as a recursion, which Dynare can solve at any length.
@#define by_hand = 0

var y pi i plan g u v;
@#for k in 1:lags*by_hand
var due@{k};
@#endfor
varexo e_g e_u e_v;
parameters lambda alpha sigma phi_pi phi_y rho_g rho_u rho_v;
lambda = 0.1; alpha = 0.1; sigma = 1; phi_pi = 1.5; phi_y = 0.125;
rho_g = 0.9; rho_u = 0.8; rho_v = 0.7;

model(linear);
plan = pi + alpha*(y - y(-1)) + u - u(-1);
pi = lambda/(1 - lambda)*(alpha*y + u)
@#if by_hand
  + due1(-1);
@#for k in 1:lags - 1
due@{k} = lambda*(1 - lambda)^@{k - 1}*plan(+@{k}) + due@{k + 1}(-1);
@#endfor
due@{lags} = lambda*(1 - lambda)^@{lags - 1}*plan(+@{lags});
@#else
@#for k in 1:lags
  + lambda*(1 - lambda)^@{k - 1}*EXPECTATION(-@{k})(plan)
@#endfor
;
@#endif
y = y(+1) - (i - pi(+1))/sigma + g;
i = phi_pi*pi + phi_y*y + v;
g = rho_g*g(-1) + e_g;
u = rho_u*u(-1) + e_u;
v = rho_v*v(-1) + e_v;
end;

shocks;
var e_g; stderr 0.5;
var e_u; stderr 0.2;
var e_v; stderr 0.25;
end;

stoch_simul(order=1, irf=40, nomoments, noprint, nograph);
