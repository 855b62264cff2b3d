// A New Keynesian model with capital. Its steady state comes from medium_steadystate.m.
var y c i k n u w rk q lambda mc pi pi_w r a g z;
varexo e_a e_g e_z e_r;
parameters alpha beta delta sigma frisch habit chi adjustment utilization markup wage_markup
    price_cost wage_cost price_index wage_index spending rho_r phi_pi phi_y rho_a rho_g rho_z
    rk_bar y_bar fixed_cost;

alpha = 0.3; beta = 0.995; delta = 0.025; sigma = 1.5; frisch = 0.7; habit = 0.7; chi = 12;
adjustment = 4; utilization = 0.8; markup = 1.2; wage_markup = 1.1; price_cost = 60;
wage_cost = 90; price_index = 0.4; wage_index = 0.5; spending = 0.3; rho_r = 0.8; phi_pi = 1.7;
phi_y = 0.1; rho_a = 0.9; rho_g = 0.85; rho_z = 0.7;

model;
#discount = beta*lambda(+1)/lambda;
#growth = i/i(-1);
#next_growth = i(+1)/i;
#price_gap = pi/pi(-1)^price_index;
#next_price_gap = pi(+1)/pi^price_index;
#wage_gap = pi_w/pi(-1)^wage_index;
#next_wage_gap = pi_w(+1)/pi^wage_index;
#wear = rk_bar*(exp(utilization*(u - 1)) - 1)/utilization;
#next_wear = rk_bar*(exp(utilization*(u(+1) - 1)) - 1)/utilization;

lambda = (c - habit*c(-1))^(-sigma) - beta*habit*(c(+1) - habit*c)^(-sigma);
1 = discount*r/pi(+1);
q = discount*(rk(+1)*u(+1) - next_wear + (1 - delta)*q(+1));
1 = q*exp(z)*(1 - adjustment/2*(growth - 1)^2 - adjustment*(growth - 1)*growth)
    + discount*q(+1)*exp(z(+1))*adjustment*(next_growth - 1)*next_growth^2;
k = (1 - delta)*k(-1) + exp(z)*(1 - adjustment/2*(growth - 1)^2)*i;
rk = rk_bar*exp(utilization*(u - 1));
y = exp(a)*(u*k(-1))^alpha*n^(1 - alpha) - fixed_cost;
rk = mc*alpha*(y + fixed_cost)/(u*k(-1));
w = mc*(1 - alpha)*(y + fixed_cost)/n;
price_cost*(price_gap - 1) = (markup*mc - 1)/(markup - 1)
    + discount*price_cost*(next_price_gap - 1)*y(+1)/y;
wage_cost*(wage_gap - 1) = wage_markup*chi*n^(1/frisch)/(lambda*w) - 1
    + beta*wage_cost*(next_wage_gap - 1);
pi_w = pi*w/w(-1);
y = c + i + spending*exp(g) + wear*k(-1);
beta*r = (beta*r(-1))^rho_r*(pi^phi_pi*(y/y_bar)^phi_y)^(1 - rho_r)*exp(e_r);
a = rho_a*a(-1) + e_a;
g = rho_g*g(-1) + e_g;
z = rho_z*z(-1) + e_z;
end;

shocks;
var e_a; stderr 0.007;
var e_g; stderr 0.02;
var e_z; stderr 0.03;
var e_r; stderr 0.002;
end;

stoch_simul(order=1, irf=20, nograph);
